#include "bonded/forms.h"

#include <algorithm>
#include <cmath>

namespace ace_plugin {

namespace {

const double degree = M_PI / 180;

// k (1 + cos(multiplicity phi - phase))
struct Wave {
  double k, multiplicity, phase;
};

Row series_of(const std::vector<Wave> &waves, double pair_weight = 0) {
  const double most_multiplicity = 24; // each term pays for all orders up to the highest
  Row row = {0, pair_weight};
  for (const Wave &wave : waves) {
    if (wave.multiplicity < 0 || wave.multiplicity > most_multiplicity)
      return {};
    if (wave.k == 0)
      continue;
    const auto place = 2 * static_cast<size_t>(wave.multiplicity);
    row.resize(std::max(row.size(), place + 2));
    row[0] += wave.k;
    row[place] += wave.k * std::cos(wave.phase);
    row[place + 1] += place ? wave.k * std::sin(wave.phase) : 0;
  }
  return row;
}

// Each of these fills in the numbers of the types from 1 on, and tells whether the record fits.
bool read_columns(Record record, const char *columns, std::vector<Row> &rows) {
  for (; *columns == 'd' || *columns == 'i'; columns++)
    for (size_t type = 1; type < rows.size(); type++)
      rows[type].push_back(*columns == 'd' ? record.next<double>() : record.next<int>());
  record.skip(*columns == '+' ? sizeof(int) : 0);
  return record.is_used_up();
}

// Newer releases put the largest count before the others.
bool read_terms(const std::string &bytes, bool has_largest, std::vector<Row> &rows) {
  Record record(bytes);
  record.skip(has_largest ? sizeof(int) : 0);
  std::vector<int> terms(rows.size());
  std::generate(terms.begin() + 1, terms.end(), [&] { return record.next<int>(); });
  for (size_t type = 1; type < rows.size(); type++) {
    rows[type].clear();
    for (int n = 0; n < 3 * terms[type] && !record.is_overrun(); n++)
      rows[type].push_back(n / terms[type] == 1 ? record.next<int>() : record.next<double>());
  }
  return record.is_used_up();
}

} // namespace

Row from_opls(const Row &k) {
  return series_of({{k[0], 1, 0}, {k[1], 2, M_PI}, {k[2], 3, 0}, {k[3], 4, M_PI}});
}

Row from_harmonic(const Row &numbers) {
  return series_of({{numbers[0], numbers[2], numbers[1] == -1 ? M_PI : 0}});
}

Row from_cvff(const Row &numbers) {
  return numbers[2] > 6 ? Row() : from_harmonic(numbers); // the stock style has no formula beyond
}

Row from_fourier(const Row &numbers) {
  const size_t count = numbers.size() / 3;
  std::vector<Wave> waves;
  for (size_t n = 0; n < count; n++)
    waves.push_back({numbers[n], numbers[count + n], numbers[2 * count + n] * degree});
  return series_of(waves);
}

Row from_charmm(const Row &numbers) {
  return series_of({{numbers[0], numbers[1], numbers[2] * degree}}, numbers[3]);
}

Row from_class2(const Row &numbers) {
  const double *k = numbers.data(), *phase = k + 3;
  Row row = series_of(
      {{k[0], 1, phase[0] + M_PI}, {k[1], 2, phase[1] + M_PI}, {k[2], 3, phase[2] + M_PI}});
  row.resize(8);
  row.insert(row.end(), numbers.begin() + 6, numbers.end());
  return row;
}

std::optional<BondedTable> read_table(const BondedForm &form, const std::string &record,
                                      const std::vector<bool> &is_set) {
  std::vector<Row> rows(is_set.size());
  if (form.columns ? !read_columns(Record(record), form.columns, rows)
                   : !read_terms(record, false, rows) && !read_terms(record, true, rows))
    return {};
  BondedTable table;
  for (size_t type = 1; type < rows.size(); type++) {
    Row &row = rows[type];
    row = !is_set[type] ? Row() : (form.convert ? form.convert(row) : row);
    if (is_set[type] && row.empty())
      return {};
    table.width = std::max(table.width, row.size() + row.size() % 2);
  }
  for (Row &row : rows) {
    row.resize(table.width);
    table.numbers.insert(table.numbers.end(), row.begin(), row.end());
  }
  return table;
}

} // namespace ace_plugin
