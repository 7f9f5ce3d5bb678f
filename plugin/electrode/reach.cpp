#include "electrode/reach.h"

#include "factories.h"
#include "kspace_style.h"

#include <algorithm>
#include <cstdlib>
#include <map>

namespace ace_plugin {

namespace {

// The stock factory is kept under the second name.
constexpr const char *fixes[][2] = {{"electrode/conp", "ACE_ELECTRODE_CONP"},
                                    {"electrode/conq", "ACE_ELECTRODE_CONQ"},
                                    {"electrode/thermo", "ACE_ELECTRODE_THERMO"}};

// Of the last fix that was made. It is zero if each atom has its own.
thread_local std::map<LAMMPS *, double> last_eta;

template <size_t n> LAMMPS_NS::Fix *read_and_make(LAMMPS *lmp, int count, char **word) {
  LAMMPS_NS::Fix *fix = ACE_FACTORIES(lmp->modify, fix).find(fixes[n][1])(lmp, count, word);
  const bool is_one =
      count > 4 && std::find(word + 5, word + count, std::string("eta")) == word + count;
  last_eta[lmp] = is_one ? std::strtod(word[4], nullptr) : 0;
  return fix;
}

template <size_t n> void watch(LAMMPS *lmp) {
  if (ACE_FACTORIES(lmp->modify, fix).intercept(fixes[n][0], fixes[n][1], read_and_make<n>))
    last_eta.erase(lmp);
}

} // namespace

void watch_for_electrodes(LAMMPS *lmp) {
  watch<0>(lmp);
  watch<1>(lmp);
  watch<2>(lmp);
}

// The fix sums the solver's short range, and erfc(eta r/sqrt(2))/r up to the argument 5.8.
double reach_of_electrodes(LAMMPS *lmp) {
  const auto *solver = dynamic_cast<const KSpaceAce *>(lmp->force->kspace);
  const LAMMPS_NS::Fix *fix = find_electrodes(lmp);
  if (!solver || !matches(fix->style, {"/conp$", "/conq$", "/thermo$"}) || !(last_eta[lmp] > 0))
    return HUGE_VAL;
  return std::fmax(solver->short_range_cutoff(), 5.8 * std::sqrt(2) / last_eta[lmp]);
}

} // namespace ace_plugin
