"""Times whole jobs, set-up included: -sf ace beside the faster of stock LAMMPS and -sf opt."""

import statistics
import time

from runner import lammps, number_after, print_heading, print_row
from steps import RIGID_WATER, ROUNDS, STOCK_EXAMPLES, water
from systems import EXAMPLES

PPPM = "kspace_style pppm 1e-4\nneigh_modify every 1 delay 0 check yes"
HOT = "velocity all create 2000 1\nfix move all nvt temp 2000 2000 0.1\ntimestep 0.002"


def rock_salt(cells: int) -> str:
    return f"""variable edge index 6.2
        include {EXAMPLES}/salt/lattice.lmp
        region crystal block 0 {cells} 0 {cells} 0 {cells}
        create_box 2 crystal
        include {EXAMPLES}/salt/ions.lmp
        displace_atoms all random 0.2 0.2 0.2 1 units box"""


def beads(pair: str) -> str:
    return f"""lattice fcc 0.85
        region box block 0 12 0 12 0 12
        create_box 1 box
        create_atoms 1 box
        mass 1 1
        {pair}
        velocity all create 1.5 1
        neigh_modify every 1 delay 0 check yes
        fix move all nve
        run 300"""


JOBS = {
    "water with `ewald`": f"{water(2)}\n{PPPM}\nkspace_style ewald 1e-5\n{RIGID_WATER}\nrun 50",
    "water with `pppm/disp`": f"""{water(2, "lj/long/coul/long long long 10")}
        {PPPM}
        kspace_style pppm/disp 1e-4
        kspace_modify force/disp/real 1e-4 force/disp/kspace 2e-3
        {RIGID_WATER}
        run 100""",
    "water with an RDF every 10 steps": f"""{water(2)}
        {PPPM}
        {RIGID_WATER}
        compute pairs all rdf 50
        fix pairs all ave/time 10 1 10 c_pairs[2] mode vector ave running
        run 120""",
    "flexible water with rRESPA, `inner` and `outer`": f"""{water(2)}
        bond_style harmonic
        bond_coeff 1 530 1
        angle_style harmonic
        angle_coeff 1 38 109.47
        {PPPM}
        velocity all create 300 1
        fix move all nvt temp 300 300 100
        run_style respa 3 2 2 bond 1 inner 2 4 5.5 outer 3
        timestep 2
        run 80""",
    "water with `compute fep` on a charge": f"""{water(2)}
        {PPPM}
        {RIGID_WATER}
        variable more equal 1e-3
        compute slope all fep 300 atom charge 1 v_more
        fix slope all ave/time 20 1 20 c_slope[1]
        run 120""",
    "grand canonical Monte Carlo of water": f"""{water(1)}
        {PPPM}
        molecule water {EXAMPLES}/water/spce.mol
        compute_modify thermo_temp dynamic/dof yes
        fix exchange all gcmc 1 20 20 0 1 300 -8 0.3 mol water
        run 10""",
    "polarisable ethanol, `lj/cut/thole/long`": f"""units real
        atom_style full
        bond_style harmonic
        angle_style harmonic
        dihedral_style opls
        special_bonds lj/coul 0 0 0.5
        pair_style lj/cut/thole/long 2.6 9
        read_data {STOCK_EXAMPLES}/PACKAGES/drude/ethanol/data.ethanol
        pair_coeff * * 0 1 1.4
        pair_coeff 1*4 1*4 0.08 3 1.4
        pair_coeff 3 3 0.03 2.5 1.4
        {PPPM}
        comm_modify vel yes
        fix drude all drude C C N C N D D D
        fix heat all langevin/drude 300 100 1 1 20 2
        fix move all nve
        timestep 0.5
        run 150""",
    "molten salt from a `table` over `coul/long`": f"""{rock_salt(7)}
        shell rm -f salt.table
        pair_write 1 1 2000 r 1 8 salt.table NaNa
        pair_write 1 2 2000 r 1 8 salt.table NaCl
        pair_write 2 2 2000 r 1 8 salt.table ClCl
        pair_style hybrid/overlay coul/long 8 table spline 2000
        pair_coeff * * coul/long
        pair_coeff 1 1 table salt.table NaNa
        pair_coeff 1 2 table salt.table NaCl
        pair_coeff 2 2 table salt.table ClCl
        {PPPM}
        {HOT}
        run 500""",
    "molten salt with damped, shifted forces and no kspace": f"""{rock_salt(7)}
        pair_style born/coul/dsf 0.25 10
        pair_coeff * * 0.21 0.317 2.755 7 -8.7
        {HOT}
        run 300""",
    "300 small cells, each with `run 0`": f"""{rock_salt(2)}
        pair_style born/coul/long 10
        pair_coeff * * 0.21 0.317 2.755 7 -8.7
        variable cell loop 300
        label next_cell
        change_box all x scale 1.0001 remap
        kspace_style pppm 1e-5
        run 0 post no
        next cell
        jump SELF next_cell""",
    "one `run 0` of water": f"{water(3)}\n{PPPM}\nrun 0",
    "Morse beads": beads("pair_style morse 2.5\npair_coeff * * 1 5 1.12"),
    "beads with `lj/smooth/linear`": beads("pair_style lj/smooth/linear 2.2\npair_coeff * * 1 1"),
    "repulsive beads, which stay stock": beads("pair_style lj/cut 1.1225\npair_coeff * * 1 1"),
}


def seconds(text: str, flags: str) -> float:
    start = time.perf_counter()
    lammps(text, flags)
    return time.perf_counter() - start


def contest(name: str, text: str, start: float) -> None:
    atoms = number_after("steps with", lammps(text, "-sf ace"))
    stock = ("",) if "respa" in text else ("", "-sf opt")  # the opt styles lack rRESPA
    rival = min(stock, key=lambda flags: seconds(text, flags))
    turns = [[seconds(text, flags) - start for flags in (rival, "-sf ace")] for _ in range(ROUNDS)]
    gain = statistics.median(theirs / ours for theirs, ours in turns)
    print_row(name, f"{atoms:,.0f}", f"{min(turn[0] for turn in turns):.2f}", f"{gain:.1f}")


def main() -> None:
    start = min(seconds("", "") for _ in range(ROUNDS))  # of LAMMPS itself
    print_heading("job", "atoms", "stock, seconds", "times faster")
    for name, text in JOBS.items():
        contest(name, text, start)


if __name__ == "__main__":
    main()
