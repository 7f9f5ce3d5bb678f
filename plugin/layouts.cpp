#include "layouts.h"

#include "factories.h"

#include "record.h"
#include "substyles.h"

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <malloc.h>
#include <memory>
#include <utility>

// A call that is not virtual needs the name of its class, but not the layout.
namespace LAMMPS_NS {
class PairHybrid : public Pair {
public:
  int check_ijtype(int i, int j, char *sub_style);
};
} // namespace LAMMPS_NS

namespace ace_plugin {

namespace {

using LAMMPS_NS::Compute;

// A copy of the block of memory that `new` gave to an object.
template <typename Word> std::vector<Word> words_of(void *object) {
  std::vector<Word> words(malloc_usable_size(object) / sizeof(Word));
  std::memcpy(words.data(), object, words.size() * sizeof(Word));
  return words;
}

// Deletes a probe and zeroes its memory, or the next one could inherit its flags there.
struct Wipe {
  void operator()(Compute *compute) const {
    const size_t bytes = malloc_usable_size(compute);
    void *memory = compute;
    compute->~Compute();
    explicit_bzero(memory, bytes);
    ::operator delete(memory);
  }
};

// The members with which these classes start
struct TableStyle : LAMMPS_NS::Pair {
  struct Table {
    int counts[7];
    double limits[4], cutoff;
    const double *from_file[5];
    double inner2, spacing, per_spacing, of_spline;
    const double *values[8];
  };
  int interpolation, length, count;
  Table *table;
  int **number;
};
struct DrudeFix : LAMMPS_NS::Fix {
  int *kind;
  LAMMPS_NS::tagint *partner;
};

} // namespace

// LAMMPS's C interface gives the address of `levels` and the value of `step`.
RespaLevels read_respa_levels(LAMMPS *lmp) {
  struct {
    int levels;
    const double *step;
    const int *loop;
    double cutoff[4];
    int bond, angle, dihedral, improper, pair, kspace, inner, middle, outer, sub_styles;
    const int *sub_style;
  } m{};
  const auto *first = static_cast<const char *>(lammps_extract_global(lmp, "respa_levels"));
  const std::vector<char> bytes = words_of<char>(lmp->update->integrate);
  const size_t at =
      reinterpret_cast<size_t>(first) - reinterpret_cast<size_t>(lmp->update->integrate);
  const size_t start = at - at % alignof(decltype(m)); // `levels` may fill the end of a word
  if (at < bytes.size() && start + sizeof m <= bytes.size()) {
    std::memcpy(&m, &bytes[start], sizeof m);
    std::memcpy(&m.levels, first, sizeof m.levels);
  }
  const auto is_level = [&](int level) { return level >= -1 && level < m.levels; };
  if (!m.step || m.step != lammps_extract_global(lmp, "respa_dt") || !is_level(m.pair) ||
      !is_level(m.kspace) || !is_level(m.inner) || !is_level(m.middle) || !is_level(m.outer) ||
      m.sub_styles < 0 || static_cast<size_t>(m.sub_styles) > members_of_pair_style(lmp).size())
    fail(lmp, "cannot read the levels of run_style respa in this LAMMPS; use run_style verlet");
  return {m.pair,
          m.kspace,
          m.inner,
          m.middle,
          m.outer,
          {m.sub_style, m.sub_style + m.sub_styles},
          {m.loop, m.loop + m.levels}};
}

// The keywords are private flags. Probes with known keywords show where those are. With eight
// probes, no other member follows the keywords by chance.
std::optional<Ranges> read_ranges(LAMMPS *lmp, Compute *compute) {
  static constexpr Ranges keywords[] = {{true, false}, {false, true}, {false, false},
                                        {true, true},  {true, true},  {false, true},
                                        {true, false}, {false, false}};
  const std::string style = compute->style;
  const auto make = ACE_FACTORIES(lmp->modify, compute).find(style);
  if (!make)
    return {};
  std::vector<std::unique_ptr<Compute, Wipe>> probes;
  std::vector<std::vector<int>> known;
  for (const auto &[pair, kspace] : keywords) {
    std::vector<std::string> words = {
        "probe", "all", style, "NULL", pair ? "pair" : "bond", kspace ? "kspace" : "bond"};
    if (matches(compute->style, {"^pe"}))
      words.erase(words.begin() + 3); // these take no temperature
    std::vector<char *> arguments(words.size());
    std::transform(words.begin(), words.end(), arguments.begin(),
                   [](std::string &word) { return word.data(); });
    probes.emplace_back(make(lmp, static_cast<int>(words.size()), arguments.data()));
    known.push_back(words_of<int>(probes.back().get()));
  }
  const std::vector<int> own = words_of<int>(compute);
  const auto flag = [&](bool Ranges::*range) -> std::optional<bool> {
    std::vector<int> found;
    for (size_t at = sizeof(Compute) / sizeof(int) - 1; at < own.size(); at++) {
      bool fits = true;
      for (size_t n = 0; n < known.size(); n++)
        fits &= at < known[n].size() && known[n][at] == static_cast<int>(keywords[n].*range);
      if (fits)
        found.push_back(own[at]);
    }
    return found.size() == 1 ? std::optional(found[0] != 0) : std::nullopt;
  };
  const std::optional<bool> pair = flag(&Ranges::pair), kspace = flag(&Ranges::kspace);
  if (max_over_ranks(lmp, !pair || !kspace) > 0 || !pair || !kspace)
    return {};
  return Ranges{*pair, *kspace};
}

// A request holds the pointer to its requestor exactly once.
void hand_over_requests(LAMMPS *lmp, int first, LAMMPS_NS::Pair *from, LAMMPS_NS::Pair *to) {
  for (int n = first; n < lmp->neighbor->nrequest; n++) {
    auto **begin = reinterpret_cast<void **>(lmp->neighbor->requests[n]);
    auto **end = begin + malloc_usable_size(begin) / sizeof *begin,
         **word = std::find(begin, end, from);
    if (word == end)
      fail_alone(lmp, "cannot read a request for a neighbour list in this LAMMPS; use suffix off");
    *word = to;
  }
}

// A request derives from Pointers, whose destructor is virtual.
void withdraw_requests(LAMMPS *lmp, int first) {
  for (LAMMPS_NS::Neighbor &neighbor = *lmp->neighbor; neighbor.nrequest > first;)
    delete reinterpret_cast<LAMMPS_NS::Pointers *>(
        std::exchange(neighbor.requests[--neighbor.nrequest], nullptr));
}

// The hybrid compares names, and may hold one style twice. So this name is briefly made unique.
bool hybrid_maps_to(LAMMPS_NS::Pair *hybrid, int i, int j, char *name) {
  const char first = std::exchange(name[0], '#');
  const bool is_mapped = static_cast<LAMMPS_NS::PairHybrid *>(hybrid)->check_ijtype(i, j, name);
  name[0] = first;
  return is_mapped;
}

std::optional<TableStart> read_table_start(LAMMPS_NS::Pair *table, int i, int j, double cutoff) {
  if (malloc_usable_size(table) < sizeof(TableStyle))
    return {};
  const auto &style = *static_cast<TableStyle *>(table);
  if (style.interpolation < 0 || style.interpolation > 3 || style.length < 2 || style.count < 1 ||
      !style.table || !style.number)
    return {};
  const int number = style.number[i][j];
  if (number < 0 || malloc_usable_size(style.table) <
                        (static_cast<size_t>(number) + 1) * sizeof(TableStyle::Table))
    return {};
  const TableStyle::Table &found = style.table[number];
  if (found.cutoff != cutoff || !(std::fabs(found.spacing * found.per_spacing - 1) < 1e-12) ||
      !(found.inner2 > 0 && found.inner2 < cutoff * cutoff))
    return {};
  return TableStart{std::sqrt(found.inner2), number};
}

// What the fix sends to a ghost is the partner's ID.
DrudeArrays read_drude_arrays(LAMMPS *lmp, LAMMPS_NS::Fix *fix) {
  if (malloc_usable_size(fix) < sizeof(DrudeFix))
    return {};
  const auto &drude = *static_cast<DrudeFix *>(fix);
  int first = 0;
  std::array<double, 8> sent{};
  int64_t id = 0;
  if (lmp->atom->nlocal && fix->pack_border(1, &first, sent.data()) != 1)
    return {};
  std::memcpy(&id, sent.data(), sizeof id);
  if (lmp->atom->nlocal && (!drude.partner || drude.partner[0] != id))
    return {};
  return {drude.kind, drude.partner};
}

// The record has the count, a flag for each, and then for each its name, its settings, and its own
// weights for van der Waals and for Coulomb. That of hybrid/scaled goes on with the scales.
std::vector<SubStyle> read_hybrid(LAMMPS *lmp, std::vector<SubStyle> members) {
  const LAMMPS_NS::Force &force = *lmp->force;
  const auto refuse = [&] {
    fail(lmp, text("cannot tell the sub-styles of pair style %s", force.pair_style));
  };
  std::vector<SubStyle> in_order;
  Record record(written_by([&](FILE *file) { force.pair->write_restart(file); }));
  const int count = record.next<int>();
  record.skip(sizeof(int) * members.size());
  for (int n = 0; n < count; n++) {
    std::string name;
    for (int left = record.next<int>(); left > 0 && !record.is_overrun(); left--)
      name += record.next<char>();
    const auto member = std::find_if(members.begin(), members.end(), [&](const SubStyle &style) {
      return std::strcmp(style.name, name.c_str()) == 0;
    });
    if (member == members.end())
      refuse();
    record.skip(written_by([&](FILE *file) { member->pair->write_restart_settings(file); }).size());
    if (record.next<int>())
      member->special_lj = record.next<Weights>();
    if (record.next<int>())
      member->special_coul = record.next<Weights>();
    in_order.push_back(*member);
    members.erase(member);
  }
  for (SubStyle &style : in_order)
    if (matches(force.pair_style, {"^hybrid/molecular"}))
      style.share = 0.5;
    else if (matches(force.pair_style, {"^hybrid/scaled"}))
      style.share = record.next<double>();
  for (SubStyle &style : in_order)
    if (matches(force.pair_style, {"^hybrid/scaled"}) && record.next<int>() >= 0)
      style.share = NAN;
  if (record.is_overrun() || !members.empty())
    refuse();
  return in_order;
}

// The record has the settings, and then for each pair of types a flag and, if that is set, numbers.
Coefficients read_coefficients(LAMMPS *lmp, LAMMPS_NS::Pair *pair, size_t count) {
  const std::string heading = written_by([&](FILE *file) { pair->write_restart_settings(file); });
  Coefficients found{};
  std::memcpy(found.settings.data(), heading.data(),
              std::min(heading.size(), sizeof found.settings));
  Record record(written_by([&](FILE *file) { pair->write_restart(file); }));
  record.skip(heading.size());
  bool fits = true;
  for (int i = 1; i <= lmp->atom->ntypes; i++)
    for (int j = i; j <= lmp->atom->ntypes; j++) {
      fits &= record.next<int>() == pair->setflag[i][j];
      for (size_t n = 0; n < count && pair->setflag[i][j]; n++)
        found.numbers.push_back(record.next<double>());
    }
  if (!fits || !record.is_used_up())
    fail(lmp, "cannot read the coefficients of this LAMMPS's pair style; use suffix off for it");
  return found;
}

} // namespace ace_plugin
