#include "stock_parts.h"

#include "bonded/shake.h"
#include "bonded/styles.h"
#include "commands.h"
#include "factories.h"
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

void report(LAMMPS *lmp, const std::string &shake_is_stock) {
  // Once for each LAMMPS, even if its input starts over with `clear`.
  thread_local std::set<std::pair<double, std::string>> said;
  const LAMMPS_NS::Force &force = *lmp->force;
  const auto explain = [&](const char *kind, const char *name, const std::string &reason) {
    const std::string line =
        text("ace/periodic: %s style %s runs the stock code, since %s", kind, name, reason.c_str());
    if (!matches(name, {"^none$", "^zero"}) && said.emplace(lmp->initclock, line).second)
      log_line(lmp, line);
  };
  const auto note = [&](const char *kind, const char *name, bool has_version) {
    explain(kind, name, has_version ? suffix_was_off : "it has no /ace version");
  };
  if (force.kspace && !dynamic_cast<KSpaceAce *>(force.kspace) &&
      !matches(force.kspace_style, {"/ace$"}))
    note("kspace", force.kspace_style,
         ACE_FACTORIES(lmp->force, kspace).find(plain_name(force.kspace_style) + "/ace") !=
             nullptr);
  for (const SubStyle &style : members_of_pair_style(lmp))
    if (!is_ace_style(style.pair))
      note("pair", style.name,
           ACE_FACTORIES(lmp->force, pair).find(plain_name(style.name) + "/ace") != nullptr);
  note("bond", force.bond_style, false);
  for (const StockStyle &style : stock_bonded_styles(lmp))
    note(style.kind, style.name.c_str(), has_bonded_version({style.kind, plain_name(style.name)}));
  if (!shake_is_stock.empty())
    explain("fix", "shake", shake_is_stock);
  if (find_fix(lmp, {"^rattle"}))
    note("fix", "rattle", false);
}

// The stock command is kept under the second name.
constexpr const char *commands[][2] = {{"run", "ACE_RUN"},
                                       {"minimize", "ACE_MINIMIZE"},
                                       {"rerun", "ACE_RERUN"},
                                       {"temper", "ACE_TEMPER"},
                                       {"temper/npt", "ACE_TEMPER_NPT"}};

template <size_t n> auto *report_and_make(LAMMPS *lmp) {
  const std::string shake_is_stock = speed_up_shake(lmp);
  if (is_suffix_on(lmp))
    report(lmp, shake_is_stock);
  return ACE_FACTORIES(lmp->input, command).find(commands[n][1])(lmp);
}

template <size_t n> void put_report_before(LAMMPS *lmp) {
  ACE_FACTORIES(lmp->input, command).intercept(commands[n][0], commands[n][1], report_and_make<n>);
}

} // namespace

void report_stock_parts_before_runs(LAMMPS *lmp) {
  put_report_before<0>(lmp);
  put_report_before<1>(lmp);
  put_report_before<2>(lmp);
  put_report_before<3>(lmp);
  put_report_before<4>(lmp);
}

} // namespace ace_plugin
