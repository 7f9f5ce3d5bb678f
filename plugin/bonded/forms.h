// The stock bonded styles that the library has a form for, and their coefficients.
#pragma once

#include "ace_bonded.h"
#include "record.h"

#include <optional>
#include <vector>

namespace ace_plugin {

using Row = std::vector<double>;

struct BondedForm {
  const char *kind, *name;
  ace_bonded_form form;
  // The columns of its restart record: d for doubles and i for integers. A final + stands for one
  // more integer. Null if each type has its own count of terms.
  const char *columns;
  // From one type's numbers in that record to the library's; null if they are the same. An empty
  // result means that the library has no such term.
  Row (*convert)(const Row &);
};

Row from_opls(const Row &numbers);
Row from_harmonic(const Row &numbers);
Row from_cvff(const Row &numbers);
Row from_fourier(const Row &numbers);
Row from_charmm(const Row &numbers);
Row from_class2(const Row &numbers);

inline constexpr BondedForm bonded_forms[] = {
    {"angle", "harmonic", ACE_ANGLE_HARMONIC, "dd", nullptr},
    {"angle", "charmm", ACE_ANGLE_CHARMM, "dddd", nullptr},
    {"angle", "class2", ACE_ANGLE_CLASS2, "ddddddddddd", nullptr},
    {"dihedral", "opls", ACE_DIHEDRAL_SERIES, "dddd", from_opls},
    {"dihedral", "harmonic", ACE_DIHEDRAL_SERIES, "dii", from_harmonic},
    {"dihedral", "fourier", ACE_DIHEDRAL_SERIES, nullptr, from_fourier},
    {"dihedral", "charmm", ACE_DIHEDRAL_SERIES, "diid+", from_charmm},
    {"dihedral", "charmmfsw", ACE_DIHEDRAL_SERIES, "diid+", from_charmm},
    {"dihedral", "class2", ACE_DIHEDRAL_CLASS2, "dddddddddddddddddddddddddddddddd", from_class2},
    {"improper", "harmonic", ACE_IMPROPER_HARMONIC, "dd", nullptr},
    {"improper", "cvff", ACE_DIHEDRAL_SERIES, "dii", from_cvff},
    {"improper", "class2", ACE_IMPROPER_CLASS2, "dddddddd", nullptr}};

// The library's rows, for the types from 0 on. Those that are not set have zeros.
struct BondedTable {
  size_t width = 2;
  std::vector<double> numbers;
};
// Nothing if the record has another format, or a term that the library lacks.
std::optional<BondedTable> read_table(const BondedForm &form, const std::string &record,
                                      const std::vector<bool> &is_set);

} // namespace ace_plugin
