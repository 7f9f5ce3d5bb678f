"""Turns benchmark.csv, in the given folder, into a table and two plots."""

import csv
import sys
from pathlib import Path

from matplotlib import pyplot

Row = dict[str, str]

folder = Path(sys.argv[1])
with open(folder / "benchmark.csv") as file:
    contests: dict[tuple[str, int, float], list[Row]] = {}
    for row in csv.DictReader(file):
        key = (row["system"], int(row["atoms"]), float(row["accuracy"]))
        contests.setdefault(key, []).append(row)


def best(rows: list[Row], solver: str, timer: str) -> Row | None:
    """Kspace times compare only at one cutoff. All forces together may use any."""
    own = [r for r in rows if r["solver"] == solver and (timer == "forces" or r["cutoff"] == "10")]
    return min(own, key=lambda row: int(row[timer]), default=None)


def ratio(rows: list[Row], rival: str, ours: str, timer: str) -> str:
    theirs, mine = best(rows, rival, timer), best(rows, ours, timer)
    return f"{int(theirs[timer]) / int(mine[timer]):.1f}" if theirs and mine else "-"


def table() -> str:
    lines = [
        "| system | atoms | error | Kspace: pppm / split | forces: pppm / split | pppm / whole "
        "| msm / whole | ewald / whole | yukawa / whole | pppm or yukawa / taylor |",
        "|---" + "|--:" * 9 + "|",
    ]
    for (system, atoms, accuracy), rows in contests.items():
        cells = [system, f"{atoms:,}", f"{accuracy:.0e}".replace("-0", "-")]
        cells += [ratio(rows, "pppm", "split", timer) for timer in ("kspace", "forces")]
        cells += [
            ratio(rows, rival, "whole", "forces") for rival in ("pppm", "msm", "ewald", "yukawa")
        ]
        cells.append(ratio(rows, "yukawa" if "plasma" in system else "pppm", "taylor", "forces"))
        lines.append(f"| {' | '.join(cells)} |")
    return "\n".join(lines) + "\n"


def plot(name: str, chosen: list[list[Row]], against: str, label: str) -> None:
    figure, panels = pyplot.subplots(1, 2, figsize=(9, 3.4), layout="constrained")
    for panel, timer, ours, title in zip(
        panels,
        ("kspace", "forces"),
        ("split", "whole"),
        ("Water: Kspace alone, cutoff 10", "Water: pair and Kspace"),
        strict=True,
    ):
        for solver, legend in (("pppm", "pppm, tuned"), (ours, f"ace/periodic, {ours} mode")):
            found = (best(rows, solver, timer) for rows in chosen)
            points = sorted((float(row[against]), int(row[timer])) for row in found if row)
            panel.semilogx(*zip(*points, strict=True), "o-", label=legend)
        panel.set(title=title, xlabel=label, ylabel="ns per atom and step", ylim=(0, None))
        panel.legend()
    figure.savefig(folder / name, dpi=100)


waters = {key[1:]: rows for key, rows in contests.items() if key[0] == "water"}
swept = next(atoms for atoms, accuracy in waters if accuracy != 1e-5)
plot("time-size.png", [rows for key, rows in waters.items() if key[1] == 1e-5], "atoms", "atoms")
plot(
    "time-error.png",
    [rows for key, rows in waters.items() if key[0] == swept],
    "error",
    "measured relative force error",
)
(folder / "table.md").write_text(table())
print(table())
