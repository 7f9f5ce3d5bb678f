"""Reads LAMMPS's timers for a run with the suffix, and says what would shorten its step."""

from __future__ import annotations

import re

from .comparison import Row

TIMERS = {
    "Pair": "pairs",
    "Bond": "bonded terms",
    "Kspace": "long range",
    "Neigh": "neighbours",
    "Comm": "ghosts",
    "Output": "output",
    "Modify": "fixes",
    "Other": "other",
}
ATOMS_FOR_A_RANK = 2000  # with fewer, ghosts outnumber them several times


def shares_of_time(screen: str) -> dict[str, float]:
    """In percent, the largest first"""
    found = re.findall(rf"^({'|'.join(TIMERS)}) *\|.*\| *([\d.]+)$", screen, re.M)
    shares = {TIMERS[timer]: float(share) for timer, share in found}  # those of the last run
    ranked = sorted(shares.items(), key=lambda item: -item[1])
    return {name: share for name, share in ranked if share >= 0.5}


def advice(row: Row, ranks: int) -> list[str]:
    trial = row.trials[0]
    screen = trial.screen
    share = {**dict.fromkeys(TIMERS.values(), 0), **shares_of_time(screen)}
    builds = int(re.findall(r"^Neighbor list builds = (\d+)", screen, re.M)[-1])
    split = re.search(r"note: (.*)\. So the Coulomb cutoff stays as given", screen)
    fixes = ", ".join(dict.fromkeys(trial.facts["fixes"].split()))
    rules: list[tuple[object, str]] = [
        (
            re.search("pair style .* runs the stock code", screen) and share["pairs"] > 40,
            "Most of the gain needs a fast pair style. The cause above says what prevents it.",
        ),
        (
            split,
            f"A shorter Coulomb cutoff, which we may not take since {split[1] if split else ''}.",
        ),
        (
            share["output"] > 10,
            "Write dumps and thermo lines less often.",
        ),
        (
            share["fixes"] > 30,
            f"Fewer or rarer fixes. But for SHAKE, they are LAMMPS's own: {fixes}.",
        ),
        (
            share["neighbours"] > 15 and 5 * builds > trial["steps"],
            "Build neighbour lists less often: neigh_modify check yes, or a wider skin.",
        ),
        (
            ranks > 1 and trial.atoms < ATOMS_FOR_A_RANK * ranks,
            f"Fewer ranks waste less: each has only {trial.atoms // ranks:,} atoms.",
        ),
        (
            ranks == 1 and trial.atoms >= 2 * ATOMS_FOR_A_RANK,
            "More ranks. Try --ranks.",
        ),
        (
            row.accuracy < 2e-6,
            "A looser accuracy, if the work allows it. --sweep shows what each one costs.",
        ),
        (
            share["pairs"] > 50,
            "A shorter van der Waals cutoff, if the force field allows it.",
        ),
    ]
    return [text for applies, text in rules if applies] or ["Nothing stands out."]
