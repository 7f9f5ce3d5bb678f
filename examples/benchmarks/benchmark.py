"""Times ace/periodic beside LAMMPS's solvers at equal measured error. run.sh calls it."""

import csv
from collections.abc import Iterator
from dataclasses import dataclass, replace

from runner import WORK, lammps, number_after
from systems import System, all_systems, water

ROUNDS = 3


@dataclass(frozen=True)
class Setting:
    solver: str
    request: float
    cutoff: float = 10
    order: int = 0

    def input(self, system: System) -> str:
        if self.solver == "yukawa":
            return f"pair_style yukawa {system.kappa} {self.cutoff}\npair_coeff * * 1"
        if self.solver in ("whole", "taylor"):
            pair = system.pair.format(coulomb="", cutoff="")
            options = f"yukawa {system.kappa}" + " backend taylor" * (self.solver == "taylor")
            return f"{pair}\nkspace_style ace/periodic {self.request} {options}"
        coulomb = "/coul/msm" if self.solver == "msm" else "/coul/long"
        style = "ace/periodic" if self.solver == "split" else self.solver
        lines = [
            system.pair.format(coulomb=coulomb, cutoff=self.cutoff),
            f"kspace_style {style} {self.request}",
            f"kspace_modify order {self.order}" if self.order else "",
            "kspace_modify pressure/scalar no" if self.solver == "msm" else "",
            system.stock_settings if self.solver in ("pppm", "ewald") else "",
        ]
        return "\n".join(lines)


@dataclass(frozen=True)
class Timing:
    setting: Setting
    error: float
    kspace: float  # ns per atom and step
    forces: float  # pair and kspace together


def prepare(system: System) -> int:
    """Stores the system with exact forces in place of its velocities, and counts its atoms."""
    output = lammps(f"""{system.atoms}
        write_restart system.restart
        clear
        read_restart system.restart
        {Setting("whole", 1e-9).input(system)}
        run 0 post no
        variable fx atom fx
        variable fy atom fy
        variable fz atom fz
        velocity all set v_fx v_fy v_fz units box
        write_restart system.restart""")
    return int(number_after("steps with", output))


def measure(system: System, atoms: int, setting: Setting, steps: int) -> Timing:
    output = lammps(f"""read_restart system.restart
        reset_timestep 0
        neigh_modify one 20000 page 2000000
        {setting.input(system)}
        variable miss atom (fx-vx)^2+(fy-vy)^2+(fz-vz)^2
        compute miss all reduce ave v_miss
        thermo_style custom step c_miss
        run {steps}
        print "MISS $(sqrt(c_miss))" """)
    pair, kspace = (
        number_after(rf"\n{timer} +\|", output) * 1e9 / steps / atoms
        for timer in ("Pair", "Kspace")
    )
    return Timing(
        setting, number_after("\nMISS", output) / system.unit_force, kspace, pair + kspace
    )


def variants(solver: str, accuracy: float) -> Iterator[Setting]:
    if solver == "pppm":
        for cutoff, order in ((10, 5), (10, 7), (8, 5), (8, 7)):
            yield Setting(solver, 2 * accuracy, cutoff, order)
    elif solver == "ewald":
        yield Setting(solver, 1.4 * accuracy, 16)
    else:
        yield Setting(solver, accuracy, 3 if solver == "yukawa" else 10)


def loosest(system: System, atoms: int, setting: Setting, accuracy: float) -> Timing | None:
    """Tightens a setting until its measured error is within the accuracy."""
    for _ in range(16 if setting.solver == "yukawa" else 4):
        timing = measure(system, atoms, setting, 1 if setting.solver in ("msm", "yukawa") else 2)
        if timing.error <= accuracy:
            return timing
        if setting.solver == "yukawa":
            setting = replace(setting, cutoff=round(1.17 * setting.cutoff, 1))
        else:
            setting = replace(setting, request=setting.request * 0.85 * accuracy / timing.error)
    return None


def contest(
    system: System, accuracy: float, rivals: tuple[str, ...]
) -> Iterator[dict[str, object]]:
    """The best of each solver. The finalists take turns, and each keeps its best time."""
    atoms = prepare(system)
    print(f"{system.name}, {atoms} atoms, {accuracy:g}:", end="", flush=True)
    finalists: list[Timing] = []
    for solver in ("whole", "taylor", *(() if system.kappa else ("split",)), *rivals):
        print("", solver, end="", flush=True)
        tried = (
            loosest(system, atoms, setting, accuracy) for setting in variants(solver, accuracy)
        )
        good = [timing for timing in tried if timing]
        for cutoff in {timing.setting.cutoff for timing in good}:
            same = (timing for timing in good if timing.setting.cutoff == cutoff)
            finalists.append(min(same, key=lambda timing: timing.kspace))
    steps = max(3, 80000 // atoms)
    for _ in range(ROUNDS):
        for place, best in enumerate(finalists):
            if best.forces < 4e4:  # far slower ones need no close look
                new = measure(system, atoms, best.setting, steps)
                kspace, forces = min(new.kspace, best.kspace), min(new.forces, best.forces)
                finalists[place] = replace(best, kspace=kspace, forces=forces)
    print()
    for timing in finalists:
        yield {
            "system": system.name,
            "atoms": atoms,
            "accuracy": accuracy,
            "solver": timing.setting.solver,
            "cutoff": timing.setting.cutoff,
            "order": timing.setting.order,
            "error": f"{timing.error:.2g}",
            "kspace": round(timing.kspace),
            "forces": round(timing.forces),
        }


def rows() -> Iterator[dict[str, object]]:
    for system in all_systems():
        yield from contest(system, 1e-5, system.rivals)
    for copies in (1, 2, 5):
        yield from contest(water(copies), 1e-5, ("pppm",))
    for accuracy in (1e-3, 1e-4, 1e-6):
        yield from contest(water(2), accuracy, ("pppm",))


with open(WORK / "benchmark.csv", "w", newline="", buffering=1) as file:
    writer = csv.writer(file)
    for number, row in enumerate(rows()):
        writer.writerows([row.keys(), row.values()] if number == 0 else [row.values()])
