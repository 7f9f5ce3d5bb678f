"""Turns errors.csv and timings.csv, in the given folder, into tables and a plot."""

import csv
import sys
from math import log
from pathlib import Path
from statistics import linear_regression

from matplotlib import pyplot

folder = Path(sys.argv[1])
errors: dict[str, dict[str, list[tuple[float, ...]]]] = {}
for table, series, *numbers in csv.reader((folder / "errors.csv").read_text().splitlines()):
    errors.setdefault(table, {}).setdefault(series, []).append(tuple(map(float, numbers)))
timings: dict[str, dict[str, list[tuple[float, ...]]]] = {}
for table, series, *numbers in csv.reader((folder / "timings.csv").read_text().splitlines()):
    timings.setdefault(table, {}).setdefault(series, []).append(tuple(map(float, numbers)))
scaling = timings["scaling"]


def short(number: float) -> str:
    return f"{number:.1e}".replace("e-0", "e-").replace("e+0", "e")


def print_errors(table: str) -> None:
    """Each cell has our error, and in brackets its ratio to the paper's."""
    columns = [f"{x:.3g}" for x, _, theirs in next(iter(errors[table].values())) if theirs]
    print(f"\n| {table} | {' | '.join(columns)} | last |\n|---{'|--:' * (len(columns) + 1)}|")
    for series, points in errors[table].items():
        cells = [f"{short(ours)} ({ours / theirs:.1f})" for _, ours, theirs in points if theirs]
        x, ours, theirs = points[-1]
        print(f"| {series} | {' | '.join(cells)} | {'' if theirs else f'{short(ours)} at {x:g}'} |")


def print_oblique(table: str) -> None:
    """bloch.py's errors, over the paper's."""
    print(f"\n{table}")
    for series, points in errors[table].items():
        theirs = {angle: error for angle, _, error in errors["angle"][series]}
        cells = [f"{short(ours)} ({ours / theirs[angle]:.1f})" for angle, ours, _ in points]
        print(f"| {series} | {' | '.join(cells)} |")


def print_timings() -> None:
    print("\ncase, N, levels, operators, set-up, far and both in µs a point, Ewald, stored")
    for series, rows in scaling.items():
        for n, levels, operators, set_up, far, both, ewald, stored in rows:
            cells = [f"{n:,.0f}", f"{levels:g}", f"{operators:g}", f"{set_up:.2g}"]
            cells += [f"{1e6 * far / n:.2f}", f"{1e6 * both / n:.1f}", short(ewald), short(stored)]
            print(f"| {series} | {' | '.join(cells)} |")
    for series, rows in scaling.items():
        fit = linear_regression([log(row[0]) for row in rows], [log(row[4]) for row in rows])
        leaf, _ = min(timings["leaf"][series], key=lambda row: row[1])
        print(
            f"{series}: the far part grows as N^{fit.slope:.3f}, and breaks even at",
            f"{timings['break-even'][series][0][0]:g}; the best leaf holds {leaf:g} points",
        )


def plot() -> None:
    figure, grid = pyplot.subplots(3, 3, figsize=(11, 9), layout="constrained")
    views = [("order", f"{axes}D", "order P") for axes in (1, 2, 3)]
    views += [("order", "lattice", "order P"), ("detuned", "", "order P")]
    views += [("angle", "", "angle of incidence"), ("wavelength", "", "wavelength")]
    views += [("long waves", "", "wavelength")]
    for panel, (table, ending, label) in zip(grid.flat, views, strict=False):
        for series, points in errors[table].items():
            if series.endswith(ending):
                (line,) = panel.semilogy(
                    [p[0] for p in points], [p[1] for p in points], label=series
                )
                given = [p for p in points if p[2]]
                panel.semilogy(
                    [p[0] for p in given], [p[2] for p in given], "o", c=line.get_color()
                )
        panel.set(title=table, xlabel=label, ylabel="error of the far part")
        panel.set_xscale("log" if table == "long waves" else "linear")
        panel.legend(fontsize="small")
    last = grid.flat[-1]
    for series, rows in scaling.items():
        last.loglog([row[0] for row in rows], [row[4] for row in rows], label=series)
    last.set(title="scaling", xlabel="N", ylabel="seconds for the far part")
    last.legend(fontsize="small")
    figure.suptitle("Lines: backend taylor. Dots: Baczewski and Shanker.")
    figure.savefig(folder / "paper.png", dpi=80)


for name in ("order", "detuned", "angle", "wavelength", "long waves"):
    print_errors(name)
for name in ("consistent", "opposite"):
    print_oblique(name)
print_timings()
plot()
