"""Times each bonded style, and SHAKE, alone: the stock code against that of -sf ace."""

import re
import statistics

from runner import lammps, print_heading, print_row
from steps import STOCK_EXAMPLES, water

ROUNDS, STEPS = 5, 60
NYLON = f"""units real
    atom_style full
    read_data {STOCK_EXAMPLES}/PACKAGES/reaction/nylon,6-6_melt/large_nylon_melt.data.gz nocoeff
    special_bonds lj/coul 0 0 0
    comm_modify cutoff 12
    pair_style lj/charmmfsw/coul/charmmfsh 1 1.5
    pair_coeff * * 0.1 3
    pair_modify compute no"""

WATER = water(4, "lj/cut 3") + "\npair_modify compute no"

# The coefficients of all types. A semicolon starts another line.
STYLES = {
    "angle harmonic": "50 110",
    "angle charmm": "50 110 20 2.2",
    "angle class2": "110 50 -9 -7; bb 3 1.3 1.3; ba 20 11 1.3 1.3",
    "dihedral opls": "1.3 -0.05 0.2 0",
    "dihedral harmonic": "0.2 1 3",
    "dihedral fourier": "2 0.2 3 0 0.3 1 180",
    "dihedral charmm": "0.2 3 0 1",
    "dihedral charmmfsw": "0.2 3 0 1",
    "dihedral class2": "0.1 0 0.2 0 0.3 0; mbt 1 2 3 1.5; ebt 1 2 3 1 2 3 1.3 1.3; "
    "at 1 2 3 1 2 3 110 110; aat 5 110 110; bb13 1 1.3 1.3",
    "improper harmonic": "20 0",
    "improper cvff": "2 -1 2",
    "improper class2": "10 0; aa 1 2 3 110 110 110",
}

SHAKE = {
    "`fix shake`, water": (WATER, "b 1 a 1"),
    "`fix shake`, hydrogens of nylon": (NYLON + "\nbond_style zero\nbond_coeff * 1.1", "m 1.0"),
}


def race(name: str, system: str, start: str, end: str, timer: str, counted: str) -> None:
    """The two take turns in one process."""
    turn = "".join(f"\nsuffix {state}\n{start}\nrun {STEPS}\n{end}" for state in ("off", "on"))
    output = lammps(system + turn * ROUNDS, "-sf ace")
    count = float(re.findall(rf"(\d+) {counted}\n", output)[-1])
    seconds = [float(found) for found in re.findall(rf"\n{timer} +\| *(\S+)", output)]
    sides = seconds[::2], seconds[1::2]
    gain = statistics.median(stock / ours for stock, ours in zip(*sides, strict=True))
    print_row(name, *(f"{1e9 * min(side) / STEPS / count:.1f}" for side in sides), f"{gain:.1f}")


def main() -> None:
    print_heading("style", "stock, ns a term", "ours", "times faster")
    listed = lammps("", "-h").lower()
    for name, coefficients in STYLES.items():
        kind, style = name.split()
        if style in listed.split(f"* {kind} styles")[1].split("*")[0].split():
            start = f"{kind}_style {style}"
            start += "".join(f"\n{kind}_coeff * {line}" for line in coefficients.split(";"))
            race(f"`{name}`", NYLON, start, "", "Bond", f"{kind}s")
    for name, (system, constraints) in SHAKE.items():
        start = f"fix rigid all shake 1e-4 20 0 {constraints}\nvelocity all create 300 1"
        race(name, system, start, "unfix rigid", "Modify", "atoms")


if __name__ == "__main__":
    main()
