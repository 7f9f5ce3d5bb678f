// A exp(-r/rho) - C/r^6
#include "pair/form.h"

namespace ace_plugin {
namespace {

ace_type_pair convert(const double *numbers, const double * /*settings*/) {
  const double a = numbers[0], rho = numbers[1], c = numbers[2], cutoff = numbers[3];
  return {{a, 1 / rho, c, 0}, cutoff};
}
constexpr Form form{ACE_FORM_BORN, convert, 4};

ACE_PAIR_STYLE("buck", form);
ACE_PAIR_STYLE("buck/coul/long", form);
ACE_PAIR_STYLE("buck/coul/long/cs", form);
ACE_PAIR_STYLE("buck/long/coul/long", form);

} // namespace

const Form buckingham = form;

} // namespace ace_plugin
