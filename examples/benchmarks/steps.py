"""Times whole MD steps of pppm inputs: as they are, with one line swapped, and with -sf ace."""

import json
import statistics
import subprocess
from dataclasses import dataclass

from runner import WORK, lammps, number_after, print_heading, print_row
from systems import EXAMPLES, molten_salt

ROUNDS = 3
STOCK_EXAMPLES = "/usr/share/lammps/examples"
RIGID_WATER = """fix rigid all shake 1e-4 20 0 b 1 a 1
    fix move all nvt temp 300 300 100
    velocity all create 300 1
    timestep 2"""

CONSTANT_ENERGY = """fix rigid all shake 1e-10 200 0 {rigid}
    fix move all nve
    velocity all create 300 {seed}
    timestep 2
    run 200
    thermo 10
    fix energy all print 10 "$(etotal/atoms:%.12g)" file energy screen no
    run {steps}"""


@dataclass(frozen=True)
class Input:
    name: str
    forces: str
    dynamics: str
    solver: str = "pppm"

    def text(self, kspace: str = "") -> str:
        return f"""{self.forces}
            kspace_style {kspace or self.solver + " 1e-5"}
            neigh_modify every 1 delay 0 check yes
            """


def water(copies: int, pair: str = "lj/cut/coul/long 10") -> str:
    return f"""units real
        atom_style full
        read_data {EXAMPLES}/water/water.data
        replicate {copies} {copies} {copies}
        pair_style {pair}
        pair_coeff * 2 0 1
        pair_coeff 1 1 0.15535 3.166
        bond_style zero
        bond_coeff 1 1
        angle_style zero
        angle_coeff 1 109.47"""


def ethanol() -> str:
    """OPLS-AA, from LAMMPS's polarisable example without its Drude particles, types 6 to 8."""
    styles = """units real
        atom_style full
        special_bonds lj/coul 0 0 0.5
        pair_style lj/cut/coul/long 10
        bond_style harmonic
        angle_style harmonic
        dihedral_style opls
        """
    # For each type that stays: mass, charge, epsilon and sigma
    types = [
        (12.011, -0.18, 0.066, 3.5),
        (12.011, 0.145, 0.066, 3.5),
        (1.008, 0.06, 0.03, 2.5),
        (15.999, -0.683, 0.17, 3.12),
        (1.008, 0.418, 0, 1),
    ]
    text = f"{styles}read_data {STOCK_EXAMPLES}/PACKAGES/drude/ethanol/data.ethanol\n"
    for number, (mass, charge, epsilon, sigma) in enumerate([*types, *[(1, 0, 0, 1)] * 3], 1):
        text += f"mass {number} {mass}\nset type {number} charge {charge}\n"
        text += f"pair_coeff {number} {number} {epsilon} {sigma}\n"
    lammps(f"""{text}group drude type 6:8
        kspace_style pppm 1e-4
        delete_bonds drude multi any remove special
        delete_atoms group drude
        minimize 0 0 40 80
        velocity all create 300 1
        fix move all nvt temp 300 300 100
        run 300
        write_data ethanol.data""")
    return f"{styles}read_data ethanol.data\nreplicate 2 2 3"


NYLON = f"""units real
    atom_style full
    special_bonds lj/coul 0 0 1
    pair_style lj/class2/coul/long 10
    bond_style class2
    angle_style class2
    dihedral_style class2
    improper_style class2
    read_data {STOCK_EXAMPLES}/PACKAGES/reaction/nylon,6-6_melt/large_nylon_melt.data.gz"""

PEPTIDE = f"""units real
    atom_style full
    pair_style lj/charmm/coul/long 8 10
    bond_style harmonic
    angle_style charmm
    dihedral_style charmm
    improper_style harmonic
    read_data {STOCK_EXAMPLES}/peptide/data.peptide"""


def inputs() -> list[Input]:
    lammps(molten_salt() + "write_data melt.data nocoeff")
    ions = (EXAMPLES / "salt/ions.lmp").read_text().splitlines()
    salt = "units metal\natom_style charge\nread_data melt.data\nreplicate 4 4 4\n"
    salt += "\n".join(["pair_style born/coul/long 10", *(x for x in ions if "pair_coeff" in x)])
    return [
        Input("SPC/E water", water(4), RIGID_WATER),
        Input(
            "four-site water",
            water(4, "lj/cut/tip4p/long 1 2 1 1 0.05 10"),
            RIGID_WATER,
            "pppm/tip4p",
        ),
        Input(
            "peptide in water, CHARMM",
            PEPTIDE + "\nreplicate 2 2 4",
            """fix rigid all shake 1e-4 20 0 m 1.008 a 31
            fix move all nvt temp 275 275 100
            timestep 2""",
        ),
        Input(
            "molten salt, Born",
            salt,
            "fix move all nvt temp 1300 1300 0.1\ntimestep 0.002",
        ),
        Input("ethanol, OPLS-AA", ethanol(), "fix move all nvt temp 300 300 100"),
        Input("nylon monomers, PCFF", NYLON, "fix move all nvt temp 500 500 100"),
    ]


def time_of(text: str, flags: str, steps: int) -> tuple[float, float]:
    """Nanoseconds and bytes for each atom"""
    output = lammps(
        f"{text}\nrun 5 post no\nrun {steps} post no\nrun 0 post no\ninfo memory", flags
    )
    seconds = float(output.split("Loop time of")[2].split()[0])
    atoms = number_after("steps with", output)
    return 1e9 * seconds / steps / atoms, 2**20 * number_after("resident set size:", output) / atoms


def contest(case: Input) -> None:
    text = case.text() + case.dynamics
    (WORK / "in.now").write_text(text + "\nrun 1\n")
    command = ["ace-compare", "in.now", "--json", "--turns", str(ROUNDS)]
    done = subprocess.run(command, cwd=WORK, stdout=subprocess.PIPE, check=True)
    rows = {row["name"]: row for row in json.loads(done.stdout)["rows"]}
    seconds = {name: row["seconds_per_step"] for name, row in rows.items()}
    atoms = number_after("steps with", lammps(text + "\nrun 0 post no", "-sf ace"))
    print_row(
        case.name,
        f"{atoms:,.0f}",
        f"{min(seconds['stock'], seconds['opt']) / seconds['suffix']:.1f}",
        f"{seconds['stock'] / seconds['line']:.1f}",
        f"{1e9 * seconds['suffix'] / atoms:.0f}",
        *(f"{rows[name]['force_error']:.1e}" for name in ("stock", "suffix")),
    )


def growth() -> None:
    print_heading(
        "atoms of water", "time per atom, over the first", "bytes per atom", "those of stock"
    )
    sizes = [Input("", water(copies), RIGID_WATER) for copies in (4, 7, 12)]
    texts = [size.text() + size.dynamics for size in sizes]
    rounds = [[time_of(text, "-sf ace", 30) for text in texts] for _ in range(2)]
    first = min(both[0] for both in rounds)[0]
    for n, copies in enumerate((4, 7, 12)):
        time, memory = min(both[n] for both in rounds)
        stock = f"{time_of(texts[n], '', 1)[1]:.0f}" if copies < 12 else "-"
        print_row(f"{648 * copies**3:,}", f"{time / first:.1f}", f"{memory:.0f}", stock)


def drift_of(case: Input, steps: int, accuracy: str, flags: str) -> None:
    """At constant energy, from two starts. The dynamics of `case` are the arguments of SHAKE."""
    slopes, scatters = [], []
    for seed in (1, 2):
        dynamics = CONSTANT_ENERGY.format(rigid=case.dynamics, seed=seed, steps=steps)
        lammps(case.text(f"pppm {accuracy}") + dynamics, flags)
        energy = [float(line) for line in (WORK / "energy").read_text().splitlines()[1:]]
        time = [2e-5 * n for n in range(len(energy))]
        slope, start = statistics.linear_regression(time, energy)
        slopes.append(f"{slope:.4f}")
        scatters.append(
            statistics.pstdev(e - start - slope * t for e, t in zip(energy, time, strict=True))
        )
    print_row(case.name, accuracy, flags, ", ".join(slopes), f"{statistics.mean(scatters):.1e}")


def drift() -> None:
    print_heading("system", "accuracy", "flags", "drift, kcal/mol per atom and ns", "RMS about it")
    rigid = Input("water", water(1, "lj/cut/coul/long 9") + "\npair_modify shift yes", "b 1 a 1")
    peptide = Input("peptide", PEPTIDE, "m 1.008 a 31")
    for case in (rigid, 50000, "1e-4"), (rigid, 50000, "1e-5"), (peptide, 10000, "1e-5"):
        drift_of(*case, "-sf opt")
        drift_of(*case, "-sf ace")


def speeds() -> None:
    print_heading(
        "input", "atoms", "`-sf ace`", "one line", "ns per atom and step", "error of pppm", "ours"
    )
    for case in inputs():
        contest(case)


if __name__ == "__main__":
    speeds()
    growth()
    drift()
