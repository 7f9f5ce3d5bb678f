// epsilon (2 (sigma/r)^9 - 3 (sigma/r)^6)
#include "pair/form.h"

namespace ace_plugin {
namespace {

ace_type_pair convert(const double *numbers, const double * /*settings*/) {
  const double epsilon = numbers[0], sigma = numbers[1], cutoff = numbers[2];
  return {{2 * epsilon * std::pow(sigma, 9), 3 * epsilon * std::pow(sigma, 6)}, cutoff};
}
constexpr Form form{ACE_FORM_LJ_9_6, convert, 3};

ACE_PAIR_STYLE("lj/class2", form);
ACE_PAIR_STYLE("lj/class2/soft", form);
ACE_PAIR_STYLE("lj/class2/coul/long", form);
ACE_PAIR_STYLE("lj/class2/coul/long/soft", form);
ACE_PAIR_STYLE("lj/class2/coul/long/cs", form);

} // namespace
} // namespace ace_plugin
