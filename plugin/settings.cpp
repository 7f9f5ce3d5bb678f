#include "settings.h"

#include "commands.h"
#include "electrode/interface.h"
#include "substyles.h"

#include <climits>
#include <cstdlib>

namespace ace_plugin {

double parse_number(LAMMPS *lmp, const std::string &what, const char *word) {
  char *end = nullptr;
  const double value = std::strtod(word, &end);
  if (end == word || *end != '\0' || !std::isfinite(value))
    fail(lmp, what + " must be a number, not '" + word + "'");
  return value;
}

namespace {

int parse_count(LAMMPS *lmp, const std::string &keyword, const char *word, int least) {
  const double value = parse_number(lmp, keyword, word);
  if (value < least || value > INT_MAX || value != std::floor(value))
    fail(lmp,
         text("%s must be a whole number of %d or more, not '%s'", keyword.c_str(), least, word));
  return static_cast<int>(value);
}

// The place of `word` among the choices.
int parse_choice(LAMMPS *lmp, const std::string &keyword, const std::string &word,
                 const std::vector<const char *> &choices) {
  std::string listed;
  int place = 0;
  for (const char *choice : choices) {
    if (word == choice)
      return place;
    listed += (place++ ? ", " : "") + std::string(choice);
  }
  fail(lmp, keyword + " must be one of " + listed + ", not '" + word + "'");
}

void parse_keyword(LAMMPS *lmp, const std::string &keyword, const char *value, Settings &settings) {
  parse_choice(lmp, "a keyword", keyword,
               {"yukawa", "background", "backend", "precision", "order", "levels", "verify"});
  if (!value)
    fail(lmp, "the keyword " + keyword + " needs a value");
  ace_options &options = settings.options;
  settings.is_backend_named |= keyword == "backend";
  if (keyword == "yukawa")
    options.kappa = parse_number(lmp, "kappa", value);
  else if (keyword == "background")
    options.background = parse_choice(lmp, keyword, value, {"no", "yes"});
  else if (keyword == "backend")
    options.backend =
        parse_choice(lmp, keyword, value, {backend_names.begin(), backend_names.end()});
  else if (keyword == "precision")
    options.precision = parse_choice(lmp, keyword, value, {"auto", "mixed", "double"});
  else if (keyword == "order")
    options.order = parse_count(lmp, keyword, value, 1);
  else if (keyword == "levels")
    options.levels = parse_count(lmp, keyword, value, 1);
  else
    settings.verify_every = parse_count(lmp, keyword, value, 0);
}

} // namespace

Settings parse_settings(LAMMPS *lmp, int count, char **word) {
  if (count < 1)
    fail(lmp, "the accuracy is missing; write, say, kspace_style ace/periodic 1e-5");
  Settings settings;
  settings.options.size = sizeof settings.options;
  settings.accuracy = std::fabs(parse_number(lmp, "the accuracy", word[0])); // as pppm does
  if (settings.accuracy == 0 || settings.accuracy > 1)
    fail(lmp, text("the accuracy is %s; it must be above 0 and at most 1", word[0]));
  for (int i = 1; i < count; i += 2)
    parse_keyword(lmp, word[i], i + 1 < count ? word[i + 1] : nullptr, settings);
  return settings;
}

void check_system(LAMMPS *lmp, const LAMMPS_NS::KSpace &kspace, const Settings &given,
                  bool is_named) {
  if (!(lmp->force->dielectric > 0 && std::isfinite(lmp->force->dielectric)))
    fail(lmp, text("the dielectric constant is %g; it must be positive", lmp->force->dielectric));
  for (const SubStyle &style : sub_styles_of(lmp))
    if (is_named && matches(style.name, {"/dielectric"}))
      fail(lmp, text("pair style %s gives each atom a permittivity of its own, which this solver "
                     "lacks; use kspace_style pppm/dielectric",
                     style.name));
  if (kspace.slabflag == 2)
    fail(lmp, "kspace_modify slab nozforce is not supported; remove it, and use fix setforce to "
              "hold atoms along z");
  if (kspace.slabflag && lmp->domain->zperiodic && lmp->domain->dimension == 3)
    fail(lmp, "kspace_modify slab contradicts a periodic z; use boundary p p f for a slab");
  if_it_compiles(&kspace, [&](auto *k) -> decltype(void(k->wireflag)) {
    if (k->wireflag == 2)
      fail(lmp, "kspace_modify wire noxyforce is not supported; remove it, and use fix setforce");
    if (k->wireflag && (lmp->domain->xperiodic || lmp->domain->yperiodic))
      fail(lmp, "kspace_modify wire contradicts a periodic x or y; use boundary f f p for a wire");
  });
  if (given.options.kappa > 0 && given.options.background &&
      (lmp->domain->nonperiodic || lmp->domain->dimension == 2))
    fail(lmp, "background yes needs three periodic axes");
}

ace_options options_of(LAMMPS *lmp, const LAMMPS_NS::KSpace &kspace, const Settings &given) {
  const double angstrom = lmp->force->angstrom;
  const bool is_relative = kspace.accuracy_absolute < 0;
  ace_options options = given.options;
  options.accuracy = kspace.accuracy / lmp->force->qqrd2e;
  options.energy_length = angstrom;
  const bool sums_once_a_step =
      !may_change_charges(lmp) && !takes_differences(lmp) && !find_electrodes(lmp);
  options.evaluations = sums_once_a_step && !given.is_backend_named ? expected_steps(lmp) + 1 : 0;
  // PV per atom is to be within 0.02 accuracy * angstrom. An absolute accuracy bounds the energy by
  // the spacing alone, which in a liquid is up to 4 angstroms.
  options.virial_share = is_relative ? 0.01 : 0.0025;
  if (is_relative) { // an angstrom is far too short a measure for a dilute system
    options.energy_accuracy = 2 * options.accuracy * angstrom;
    options.relative_accuracy = 100 * kspace.accuracy_relative;
  }
  return options;
}

} // namespace ace_plugin
