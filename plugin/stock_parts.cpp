#include "stock_parts.h"

#include "kspace_style.h"
#include "pair/form.h"

namespace ace_plugin {

namespace {

// Without a suffix that LAMMPS may have added.
std::string plain_name(const std::string &name) {
  return matches(name.c_str(), {"/omp$", "/opt$", "/gpu$", "/intel$", "/kk$"})
             ? name.substr(0, name.rfind('/'))
             : name;
}

void report(LAMMPS *lmp) {
  // Once for each LAMMPS, even if its input starts over with `clear`.
  thread_local std::set<std::pair<double, std::string>> said;
  const LAMMPS_NS::Force &force = *lmp->force;
  const auto note = [&](const char *kind, const char *name, bool has_version) {
    const std::string line =
        text("ace/periodic: %s style %s runs the stock code, since %s", kind, name,
             has_version ? "the suffix was off, or another came first, when "
                           "it was defined"
                         : "it has no /ace version");
    if (!matches(name, {"^none$", "^zero"}) && said.emplace(lmp->initclock, line).second)
      log_line(lmp, line);
  };
  if (force.kspace && !dynamic_cast<KSpaceAce *>(force.kspace) &&
      !matches(force.kspace_style, {"/ace$"}))
    note("kspace", force.kspace_style,
         force.kspace_map->count(plain_name(force.kspace_style) + "/ace") > 0);
  for (const SubStyle &style : members_of_pair_style(lmp))
    if (!is_ace_style(style.pair))
      note("pair", style.name, force.pair_map->count(plain_name(style.name) + "/ace") > 0);
  note("bond", force.bond_style, false);
  note("angle", force.angle_style, false);
  note("dihedral", force.dihedral_style, false);
  note("improper", force.improper_style, false);
}

// The stock command is kept under the second name. LAMMPS lists none that starts with a capital.
constexpr const char *commands[][2] = {
    {"run", "ACE_RUN"}, {"minimize", "ACE_MINIMIZE"}, {"rerun", "ACE_RERUN"}};

template <size_t n> auto *report_and_make(LAMMPS *lmp) {
  if (is_suffix_on(lmp))
    report(lmp);
  return lmp->input->command_map->at(commands[n][1])(lmp);
}

template <size_t n> void put_report_before(LAMMPS *lmp) {
  auto &makers = *lmp->input->command_map;
  if (const auto stock = makers.find(commands[n][0]); stock != makers.end()) {
    makers.emplace(commands[n][1], stock->second); // unless it is there from an earlier load
    stock->second = report_and_make<n>;
  }
}

} // namespace

void report_stock_parts_before_runs(LAMMPS *lmp) {
  put_report_before<0>(lmp);
  put_report_before<1>(lmp);
  put_report_before<2>(lmp);
}

} // namespace ace_plugin
