// Lennard-Jones with CHARMM's switches. The last two numbers are for the dihedral style.
#include "pair/form.h"

namespace ace_plugin {
namespace {

ace_type_pair convert(const double *numbers, const double *settings) {
  const double epsilon = numbers[0], sigma6 = std::pow(numbers[1], 6), cutoff = settings[1];
  return {{4 * epsilon * sigma6 * sigma6, 4 * epsilon * sigma6}, cutoff};
}
constexpr Form energy_switch{ACE_FORM_CHARMM, convert, 4, true};
constexpr Form force_switch{ACE_FORM_CHARMM_FORCE, convert, 4, true};

ACE_PAIR_STYLE("lj/charmm/coul/long", energy_switch);
ACE_PAIR_STYLE("lj/charmm/coul/long/soft", energy_switch);
ACE_PAIR_STYLE("lj/charmmfsw/coul/long", force_switch);

} // namespace
} // namespace ace_plugin
