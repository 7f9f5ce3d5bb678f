#include "mismatch.h"

#include <algorithm>
#include <cstring>

namespace ace_plugin {

namespace {

using namespace LAMMPS_NS;

std::string built_but(const std::string &built, const std::string &running) {
  return "the plugin was built for LAMMPS " + built + ", but this is LAMMPS " + running;
}

// This much needs only LAMMPS's C interface, which holds in any release.
std::string other_build(LAMMPS *lmp) {
  const int version = lammps_version(lmp); // a development build reports its date plus one
  if (version != built_for && version != built_for + 1)
    return built_but(text("%d", built_for), text("%d", version));
  const int id_bytes = lammps_extract_setting(lmp, "tagint");
  const int count_bytes = lammps_extract_setting(lmp, "bigint");
  if (id_bytes != sizeof(tagint) || count_bytes != sizeof(bigint))
    return built_but(
        text("with %zu-byte atom IDs and %zu-byte counts", sizeof(tagint), sizeof(bigint)),
        text("with %d and %d", id_bytes, count_bytes));
#ifdef ACE_HAVE_MPI
  if (!lammps_config_has_mpi_support())
    return built_but("with MPI", "without it");
#ifndef OPEN_MPI // a plugin built with Open MPI does not even load with another
  std::array<char, MPI_MAX_LIBRARY_VERSION_STRING> library{};
  int length = 0;
  MPI_Get_library_version(library.data(), &length);
  if (std::strstr(library.data(), "Open MPI"))
    return built_but("with another MPI", "with Open MPI");
#endif
#else
  if (lammps_config_has_mpi_support())
    return built_but("without MPI", "with it");
#endif
  return "";
}

// The C interface gives the addresses of some members. Older releases know fewer of the names.
const char *misplaced_member(LAMMPS *lmp) {
  const struct {
    const char *owner, *name;
    const void *ours;
  } members[] = {{"Update", "dt", &lmp->update->dt},
                 {"Update", "ntimestep", &lmp->update->ntimestep},
                 {"Atom", "natoms", &lmp->atom->natoms},
                 {"Atom", "nlocal", &lmp->atom->nlocal},
                 {"Atom", "ntypes", &lmp->atom->ntypes},
                 {"Atom", "q_flag", &lmp->atom->q_flag},
                 {"Atom", "map_style", &lmp->atom->map_style},
                 {"Domain", "periodicity", lmp->domain->periodicity},
                 {"Domain", "boxlo", lmp->domain->boxlo},
                 {"Domain", "xy", &lmp->domain->xy},
                 {"Force", "qqr2e", &lmp->force->qqr2e},
                 {"Force", "qelectron", &lmp->force->qelectron},
                 {"Force", "special_coul", lmp->force->special_coul},
                 {"Comm", "procgrid", lmp->comm->procgrid}};
  for (const auto &member : members) {
    const void *theirs = lammps_extract_global(lmp, member.name);
    if (theirs && theirs != member.ours)
      return member.owner;
  }
  if (fixes_of(lmp).count != lammps_id_count(lmp, "fix") ||
      computes_of(lmp).count != lammps_id_count(lmp, "compute"))
    return "Modify";
  return nullptr;
}

// Each of these tells whether LAMMPS's constructor has put its defaults where our headers have
// them, from the first members to the last.
struct PairProbe : Pair {
  using Pair::Pair;
  void compute(int, int) override {}
  void settings(int, char **) override {}
  void coeff(int, char **) override {}
  bool fits() const {
    return single_enable == 1 && restartinfo == 1 && writedata == 0 && spinflag == 0 &&
           reinitflag == 1 && ncoultablebits == 12 && compute_flag == 1 && allocated == 0 &&
           tabinner == std::sqrt(2.0) && copymode == 0;
  }
};

struct KSpaceProbe : KSpace {
  using KSpace::KSpace;
  void init() override {}
  void setup() override {}
  void compute(int, int) override {}
  bool fits() const {
    return triclinic_support == 1 && ewaldflag == 0 && warn_nocharge == 1 &&
           accuracy_absolute == -1 && compute_flag == 1 && minorder == 2 && maxvatom == 0;
  }
};

struct ComputeProbe : Compute {
  using Compute::Compute;
  void init() override {}
  bool fits() const {
    return igroup == 0 && groupbit == 1 && invoked_scalar == -1 && invoked_peratom == -1 &&
           dynamic_group_allow == 1 && copymode == 0;
  }
};

struct FixProbe : Fix {
  using Fix::Fix;
  int setmask() override { return 0; }
  bool fits() const {
    return igroup == 0 && groupbit == 1 && nevery == 1 && respa_level == -1 && maxvatom == 0 &&
           copymode == 0;
  }
};

template <typename Style> struct BondedProbe : Style {
  using Style::Style;
  void compute(int, int) override {}
  void coeff(int, char **) override {}
  void write_restart(FILE *) override {}
  void read_restart(FILE *) override {}
  bool fits() const {
    return this->allocated == 0 && !this->setflag && !this->eatom && !this->vatom &&
           this->copymode == 0 && this->maxeatom == 0 && this->maxvatom == 0;
  }
};

struct AngleProbe : BondedProbe<Angle> {
  using BondedProbe::BondedProbe;
  double equilibrium_angle(int) override { return 0; }
  double single(int, int, int, int) override { return 0; }
};

struct NeighborProbe : Neighbor {
  using Neighbor::Neighbor;
  bool fits() const {
    return every == 1 && includegroup == 0 && lastcall == -1 && nex_type == 0 && nex_mol == 0 &&
           nrequest == 0 && !requests;
  }
};

// Builds the probe in memory that is filled with a mark. So any zero was written by LAMMPS, and a
// class that has grown overwrites the marks after its end.
template <typename Probe, typename... Args> bool fits(Args... args) {
  constexpr unsigned char mark = 0xA5;
  std::vector<unsigned char> memory(sizeof(Probe) + 4096, mark);
  asm volatile("" : : "r"(memory.data()) : "memory"); // a constructor makes earlier stores dead
  auto *probe = new (memory.data()) Probe(args...);
  const bool holds = probe->fits() && std::all_of(memory.begin() + sizeof(Probe), memory.end(),
                                                  [](unsigned char byte) { return byte == mark; });
  probe->~Probe();
  return holds;
}

const char *changed_class(LAMMPS *lmp) {
  std::string id = "probe", group = "all";
  std::array<char *, 3> words = {id.data(), group.data(), id.data()};
  if (const char *owner = misplaced_member(lmp))
    return owner;
  return !fits<PairProbe>(lmp)                       ? "Pair"
         : !fits<KSpaceProbe>(lmp)                   ? "KSpace"
         : !fits<ComputeProbe>(lmp, 3, words.data()) ? "Compute"
         : !fits<FixProbe>(lmp, 3, words.data())     ? "Fix"
         : !fits<NeighborProbe>(lmp)                 ? "Neighbor"
                                                     : nullptr;
}

} // namespace

std::string find_mismatch(LAMMPS *lmp) {
  std::string cause = other_build(lmp);
  if (const char *name = cause.empty() ? changed_class(lmp) : nullptr)
    cause = text("the plugin was built for another update of LAMMPS %d, whose class %s has "
                 "another layout",
                 built_for, name);
  return cause.empty() ? cause : cause + "; rebuild the plugin against this LAMMPS";
}

bool have_bonded_classes_their_layout(LAMMPS *lmp) {
  return fits<AngleProbe>(lmp) && fits<BondedProbe<Dihedral>>(lmp) &&
         fits<BondedProbe<Improper>>(lmp);
}

void check_host(LAMMPS *lmp) {
  if (const std::string cause = find_mismatch(lmp); !cause.empty())
    fail(lmp, cause);
}

} // namespace ace_plugin
