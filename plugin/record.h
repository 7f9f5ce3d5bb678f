// Restart records, written to memory. They tell what no header of an installed LAMMPS does, and
// their format outlasts the layout of its classes.
#pragma once

#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <new>
#include <string>

namespace ace_plugin {

// What `write` puts into a file.
template <typename Write> std::string written_by(Write write) {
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

// Reads such a record from front to back. Past its end all is zero.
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
