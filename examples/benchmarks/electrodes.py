"""Times the set-up and the steps of water between two plates: pppm/electrode against -sf ace."""

import time

from runner import lammps, number_after, print_heading, print_row
from systems import EXAMPLES

STEPS = 40


def capacitor(cells: int, algorithm: str) -> str:
    """Each plate has three layers of gold, with so many cells along x and y."""
    return f"""units real
        boundary p p f
        atom_style full
        region box block 0 {4.08 * cells} 0 {4.08 * cells} -1 47
        create_box 3 box bond/types 1 angle/types 1 extra/bond/per/atom 2 &
          extra/angle/per/atom 1 extra/special/per/atom 2
        lattice fcc 4.08 origin 0.1 0.1 0.1
        region low block INF INF INF INF 0 5 units box
        region high block INF INF INF INF 41 46 units box
        create_atoms 3 region low
        create_atoms 3 region high
        group low region low
        group high region high
        lattice sc 3.06 origin 0.5 0.5 0.5
        region water block INF INF INF INF 7 39 units box
        molecule water {EXAMPLES}/water/spce.mol
        create_atoms 0 region water mol water 1
        group water type 1 2
        mass 1 15.9994
        mass 2 1.008
        mass 3 197
        pair_style lj/cut/coul/long 10
        pair_coeff 1 1 0.15535 3.166
        pair_coeff 2 2 0 1
        pair_coeff 3 3 5.29 2.63
        bond_style zero
        bond_coeff 1 1
        angle_style zero
        angle_coeff 1 109.47
        kspace_style pppm/electrode 1e-5
        kspace_modify slab 3
        neigh_modify every 1 delay 0 check yes
        fix plates low electrode/conp -1 1.979 couple high 1 symm on algo {algorithm}
        velocity water create 300 1
        fix rigid water shake 1e-4 20 0 b 1 a 1
        fix move water nvt temp 300 300 50
        run {STEPS} post no"""


def times(text: str, flags: str) -> tuple[float, float, str]:
    """The seconds of the set-up, the milliseconds of a step, and the output"""
    start = time.perf_counter()
    output = lammps(text, flags)
    steps = number_after("Loop time of", output)
    return time.perf_counter() - start - steps, 1e3 * steps / STEPS, output


print_heading(
    "`algo`", "atoms", "in the plates", "set-up, s: stock", "ours", "our matrix",
    "step, ms: stock", "ours", "times faster",
)  # fmt: skip
for cells, algorithm in (6, "mat_inv"), (6, "cg 1e-5"), (12, "mat_inv"), (12, "cg 1e-5"):
    text = capacitor(cells, algorithm)
    stock, ours = times(text, "-sf opt"), times(text, "-sf ace")
    matrix = number_after("matrix took", ours[2])
    print_row(
        f"`{algorithm}`",
        f"{number_after('steps with', ours[2]):,.0f}",
        f"{12 * cells**2:,}",
        *(f"{seconds:.1f}" for seconds in (stock[0], ours[0])),
        f"{matrix:.2f}" if matrix else "",
        *(f"{value:.1f}" for value in (stock[1], ours[1], stock[1] / ours[1])),
    )
