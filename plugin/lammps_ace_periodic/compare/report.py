"""Writes a comparison as a table with remarks, or as JSON."""

from __future__ import annotations

import json
import re
import textwrap

from .advice import advice, shares_of_time
from .comparison import OURS, Comparison, Row
from .plot import plot
from .trial import own_notes

# Of energy and of pressure
UNITS = {
    "real": ("kcal/mol", "atm"),
    "metal": ("eV", "bar"),
    "si": ("J", "Pa"),
    "cgs": ("erg", "dyn/cm2"),
    "electron": ("Hartree", "Pa"),
}
LABELS = {
    "stock": "stock, as written",
    "opt": "-sf opt",
    "line": f"one line: {OURS}",
    "suffix": "-sf ace",
}


def as_json(result: Comparison, sweeps: bool) -> str:
    keys = ["name", "seconds_per_step", "force_error", "energy_error", "pressure_error"]
    keys += ["accuracy"] * sweeps
    return json.dumps({"rows": [{key: getattr(row, key) for key in keys} for row in result.rows]})


def as_text(result: Comparison, sweeps: bool, ranks: int) -> str:
    first = result.as_written
    parts = [
        f"{first.atoms:,} atoms, {first.facts['solver']} {first['accuracy']:.3g}, "
        f"{ranks} rank{'s' * (ranks > 1)}. Errors are against {result.reference}.",
        _table(result, sweeps),
    ]
    if sweeps and result.rows:
        parts.append(plot(result.rows))
    ours = [row for row in result.rows if row.name == "suffix"]
    if ours:
        row = min(ours, key=lambda row: abs(row.accuracy - first["accuracy"]))
        screen = row.trials[0].screen
        shares = [f"{name} {share:.0f}%" for name, share in shares_of_time(screen).items()]
        stock = re.findall(r"^(?:ace/periodic|  note): (.* runs the stock code.*)", screen, re.M)
        parts += [
            _section("Where the step of -sf ace goes", [", ".join(shares)]),
            _section("What stayed stock", stock or ["no style of the force field"]),
            _section("What would help", advice(row, ranks)),
        ]
    parts += [_section("Notes", _notes(result)), *result.failures]
    return "\n\n".join(part for part in parts if part)


def _table(result: Comparison, sweeps: bool) -> str:
    energy, pressure = UNITS.get(result.as_written.facts["units"], ("", ""))
    lines = [
        ["", "accuracy", "ms a", "times", "force", "energy error,", "pressure"],
        ["", "", "step", "faster", "error", f"{energy} an atom".strip(), f"error, {pressure}"],
    ]
    lines[1][-1] = lines[1][-1].rstrip(", ")
    stock = {row.accuracy: row.seconds_per_step for row in result.rows if row.name == "stock"}
    for row in result.rows:
        lines.append([LABELS[row.name], f"{row.accuracy:.0e}", *_cells(row, stock)])
    if not sweeps:
        lines = [line[:1] + line[2:] for line in lines]
    widths = [max(map(len, column)) for column in zip(*lines)]
    return "\n".join(
        "   ".join([line[0].ljust(widths[0]), *map(str.rjust, line[1:], widths[1:])])
        for line in lines
    )


def _cells(row: Row, stock: dict[float, float]) -> list[str]:
    milliseconds = 1000 * row.seconds_per_step
    return [
        f"{milliseconds:#.3g}" if milliseconds < 99 else f"{milliseconds:.0f}",
        f"{stock[row.accuracy] / row.seconds_per_step:.1f}" if row.accuracy in stock else "",
        *(f"{error:.1e}" for error in (row.force_error, row.energy_error, row.pressure_error)),
    ]


def _notes(result: Comparison) -> list[str]:
    first = result.as_written
    notes = [note[0].upper() + note[1:] for note in own_notes(first.screen)]
    if first.facts["solver"] == OURS:
        notes.append(
            f"The input names {OURS}, so every row has it. Write pppm to compare with that."
        )
    if not first["moves_atoms"]:
        notes.append("No fix moves the atoms in the first run, so the times lack neighbour builds.")
    if cause := first.facts["why_g_matters"]:
        notes.append(f"All runs have the same g, so the errors lack that of the cutoff: {cause}.")
    if "KISS" in first.screen:
        notes.append("This LAMMPS has no FFTW, which slows pppm and flatters the other rows.")
    for row in result.rows:
        warnings = re.findall(rf"^WARNING: {OURS}: (.*) \(plugin/", row.trials[0].screen, re.M)
        notes += [f"The row {row.name} warns: {warning}" for warning in warnings]
    return notes


def _section(title: str, items: list[str]) -> str:
    lines = [
        textwrap.fill(item, 100, initial_indent="  ", subsequent_indent="    ")
        for item in dict.fromkeys(items)
    ]
    return "\n".join([f"{title}:", *lines]) if lines else ""
