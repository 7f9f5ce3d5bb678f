// Restart records in memory. Their format outlasts the layout of LAMMPS's classes.
#pragma once

#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <functional>
#include <string>

namespace ace_plugin {

// The bytes that `write` puts into a file.
inline std::string written_by(const std::function<void(FILE *)> &write) {
  char *buffer = nullptr;
  size_t size = 0;
  FILE *stream = open_memstream(&buffer, &size);
  if (!stream)
    throw std::bad_alloc();
  write(stream);
  (void)std::fclose(stream);
  std::string bytes(buffer, size);
  std::free(buffer);
  return bytes;
}

// Reads a restart record from front to back. Reading past its end gives zeros.
class Record {
public:
  explicit Record(std::string written) : bytes(std::move(written)) {}
  template <typename T> T next() {
    T value{};
    if (at + sizeof value <= bytes.size())
      std::memcpy(&value, bytes.data() + at, sizeof value);
    at += sizeof value;
    return value;
  }
  void skip(size_t count) { at += count; }
  bool is_overrun() const { return at > bytes.size(); }
  bool is_used_up() const { return at == bytes.size(); }

private:
  std::string bytes;
  size_t at = 0;
};

} // namespace ace_plugin
