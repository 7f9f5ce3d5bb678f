#include "settings.h"

#include <climits>
#include <cmath>
#include <cstdlib>
#include <initializer_list>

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
                 std::initializer_list<const char *> choices) {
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
  if (keyword == "yukawa")
    options.kappa = parse_number(lmp, "kappa", value);
  else if (keyword == "background")
    options.background = parse_choice(lmp, keyword, value, {"no", "yes"});
  else if (keyword == "backend")
    options.backend = parse_choice(lmp, keyword, value, {"separable", "taylor", "ewald"});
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

} // namespace ace_plugin
