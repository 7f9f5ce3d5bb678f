"""Chooses the rows and their reference, runs them, and finds their errors."""

from __future__ import annotations

import math
import re
import statistics
import sys
from dataclasses import dataclass, field, replace

from .trial import Failure, Runner, Trial, Variant

OURS = "ace/periodic"
VARIANTS = {
    "stock": Variant(),
    "opt": Variant(suffix="opt"),
    "line": Variant(solver=OURS),
    "suffix": Variant(suffix="ace"),
}
SWEEP = (1e-3, 1e-4, 1e-5, 1e-6)
TIGHTER = 100  # the reference, than the tightest row
# The stock pair styles' polynomial for erfc hides any smaller error.
TIGHTEST_FOR_STOCK = 1e-8


@dataclass
class Row:
    name: str
    accuracy: float
    trials: list[Trial]
    force_error: float = math.nan  # RMS, in the unit of a kspace accuracy
    energy_error: float = math.nan  # per atom
    pressure_error: float = math.nan

    @property
    def seconds_per_step(self) -> float:
        return statistics.median(trial["seconds"] / trial["steps"] for trial in self.trials)

    def set_errors(self, reference: Trial) -> None:
        trial = self.trials[0]
        if trial.atoms != reference.atoms or not math.isclose(
            trial["positions"], reference["positions"], rel_tol=1e-10
        ):
            raise Failure(
                "the atoms are not in the same places each time that LAMMPS reads the input, so "
                "their forces cannot be compared; does it compute positions from forces?"
            )
        distance = math.dist(trial.forces, reference.forces)
        self.force_error = distance / math.sqrt(trial.atoms) / trial["unit_force"]
        self.energy_error = abs(trial["energy"] - reference["energy"]) / trial.atoms
        self.pressure_error = abs(trial["pressure"] - reference["pressure"])


@dataclass
class Comparison:
    as_written: Trial
    rows: list[Row] = field(default_factory=list)
    reference: str = ""
    failures: list[str] = field(default_factory=list)


def compare(runner: Runner, seconds: float, turns: int, sweeps: bool) -> Comparison:
    has_opt = any(style.endswith("/opt") for style in runner.pair_styles())
    names = [name for name in VARIANTS if has_opt or name != "opt"]
    _show("the input as it is written")
    first = _run_as_written(runner, 0 if sweeps else seconds)
    result = Comparison(first)

    accuracies = SWEEP if sweeps else (first["accuracy"],)
    rows = [Row(name, accuracy, []) for accuracy in accuracies for name in names]
    if not sweeps:
        rows[0].trials.append(first)
    for turn in range(turns):
        for row in [row for row in rows if len(row.trials) == turn]:
            _show(f"{row.name} at {row.accuracy:.3g}" + f", turn {turn + 1}" * (turns > 1))
            try:
                row.trials.append(runner.run(_variant(row, first), seconds))
            except Failure as failure:
                result.failures.append(f"The row {row.name} at {row.accuracy:.3g}: {failure}")

    result.reference, reference = _run_reference(runner, first, min(accuracies) / TIGHTER)
    result.rows = [row for row in rows if row.trials]
    for row in result.rows:
        row.set_errors(reference)
    return result


def _show(what: str) -> None:
    print(f"running {what} ...", file=sys.stderr, flush=True)


def _run_as_written(runner: Runner, seconds: float) -> Trial:
    """Where the user stands, as LAMMPS would; if a file is missing there, in the input's folder."""
    try:
        return runner.run(Variant(), seconds)
    except Failure as failure:
        if runner.folder == runner.script.parent or not re.search(
            "Cannot open|No such file|not exist", str(failure)
        ):
            raise
    runner.folder = runner.script.parent
    return runner.run(Variant(), seconds)


def _pinned_g(first: Trial) -> str:
    """Where the total depends on g, only sums with the same g can be compared."""
    if not first.facts["why_g_matters"]:
        return ""
    return f"kspace_modify gewald {first.facts['g']} gewald/disp {first.facts['g_dispersion']}"


def _variant(row: Row, first: Trial) -> Variant:
    variant = VARIANTS[row.name]
    return replace(
        variant,
        solver="" if first.facts["solver"] == OURS else variant.solver,  # it keeps its keywords
        factor=row.accuracy / first["accuracy"],
        commands=_pinned_g(first) if variant.solver or row.accuracy != first["accuracy"] else "",
    )


def _run_reference(runner: Runner, first: Trial, accuracy: float) -> tuple[str, Trial]:
    """The stock solver, wherever that converges to the exact sum. Otherwise ours, if it runs."""
    solver, factor = first.facts["solver"], accuracy / first["accuracy"]
    free = f"kspace_modify mesh 0 0 0 kmax/ewald 0 0 0 gewald 0 gewald/disp 0\n{_pinned_g(first)}"
    if first["has_pair_style"]:
        free += "\npair_modify table 0 table/disp 0"
    order = "\nkspace_modify order 7" * solver.startswith("pppm")
    choices = [
        (f"stock {solver}", Variant("", "", factor, free + order)),
        (f"{OURS} under -sf ace", Variant("ace", "" if solver == OURS else OURS, factor, free)),
    ]
    stock_is_exact = (
        re.fullmatch(r"ewald|pppm(/cg|/tip4p|/stagger)?", solver)
        and first["is_periodic"]
        and abs(first["charge"]) < 1e-5
        and accuracy >= 0.999 * TIGHTEST_FOR_STOCK
        and first["close_pair_error"] < 10 * accuracy  # as of a shell and its core
    )
    causes = []
    for name, variant in choices if stock_is_exact else reversed(choices):
        _show(f"the reference, {name} at {accuracy:.3g}")
        try:
            return f"{name} at {accuracy:.3g}", runner.run(variant, 0)
        except Failure as failure:
            causes.append(f"  {name}: {failure}")
    raise Failure("\n".join([f"no reference could be had at {accuracy:.3g}", *causes]))
