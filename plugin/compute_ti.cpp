// compute ti under the suffix. The stock compute looks for a pair style by its exact name, which
// the suffix has lengthened unless it is a sub-style. So it is given that name.
#include "computes.h"
#include "factories.h"

namespace ace_plugin {

LAMMPS_NS::Compute *new_compute_ti(LAMMPS *lmp, int count, char **word) {
  const auto make = ACE_FACTORIES(lmp->modify, compute).find("ti");
  if (!make)
    fail(lmp, "this LAMMPS has no compute ti");
  enum { FIRST_TERM = 3, WORDS_IN_A_TERM = 4 };
  std::vector<char *> words(word, word + count);
  for (size_t n = FIRST_TERM; n < words.size(); n += WORDS_IN_A_TERM)
    if (words[n] + std::string("/ace") == lmp->force->pair_style)
      words[n] = lmp->force->pair_style;
  return make(lmp, count, words.data());
}

} // namespace ace_plugin
