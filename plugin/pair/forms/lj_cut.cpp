// 4 epsilon ((sigma/r)^12 - (sigma/r)^6)
#include "pair/form.h"

namespace ace_plugin {
namespace {

ace_type_pair convert(const double *numbers, const double * /*settings*/) {
  const double epsilon = numbers[0], sigma6 = std::pow(numbers[1], 6), cutoff = numbers[2];
  return {{4 * epsilon * sigma6 * sigma6, 4 * epsilon * sigma6}, cutoff};
}
constexpr Form form{ACE_FORM_LJ_12_6, convert, 3};

// The polarisability and the damping come before the cutoff.
ace_type_pair convert_with_thole(const double *numbers, const double *settings) {
  return convert(std::array{numbers[0], numbers[1], numbers[4]}.data(), settings);
}
constexpr Form with_thole{ACE_FORM_LJ_12_6, convert_with_thole, 5};

ACE_PAIR_STYLE("lj/cut", form);
ACE_PAIR_STYLE("lj/cut/coul/long", form);
ACE_PAIR_STYLE("lj/cut/coul/long/cs", form);
ACE_PAIR_STYLE("lj/cut/tip4p/long", form);
ACE_PAIR_STYLE("lj/cut/soft", form);
ACE_PAIR_STYLE("lj/cut/coul/long/soft", form);
ACE_PAIR_STYLE("lj/cut/tip4p/long/soft", form);
ACE_PAIR_STYLE("lj/cut/thole/long", with_thole);
ACE_PAIR_STYLE("lj/long/coul/long", form);
ACE_PAIR_STYLE("lj/long/tip4p/long", form);

} // namespace

const Form lennard_jones = form;

} // namespace ace_plugin
