// The short range of the charges alone.
#include "pair/form.h"

namespace ace_plugin {
namespace {

constexpr Form none{};

ACE_PAIR_STYLE("coul/long", none);
ACE_PAIR_STYLE("coul/long/cs", none);
ACE_PAIR_STYLE("coul/long/soft", none);
ACE_PAIR_STYLE("tip4p/long", none);
ACE_PAIR_STYLE("tip4p/long/soft", none);

} // namespace
} // namespace ace_plugin
