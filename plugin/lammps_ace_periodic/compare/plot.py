"""Draws time against error in characters, so that it also shows on a cluster's terminal."""

from __future__ import annotations

import math

from .comparison import Row

WIDTH, HEIGHT = 72, 18
MARKS = {"stock": "s", "opt": "o", "line": "l", "suffix": "A"}


class Axis:
    """Logarithmic, between the ticks that enclose the values"""

    def __init__(self, values: list[float], steps: tuple[int, ...], length: int):
        decades = range(math.floor(math.log10(min(values))) - 1, round(math.log10(max(values))) + 2)
        ticks = [step * 10.0**decade for decade in decades for step in steps]
        self.low = max(tick for tick in ticks if tick < min(values))
        self.high = min(tick for tick in ticks if tick > max(values))
        self.length = length
        self.ticks = {self.place(tick): tick for tick in ticks if self.low <= tick <= self.high}

    def place(self, value: float) -> int:
        return round(
            (self.length - 1) * math.log(value / self.low) / math.log(self.high / self.low)
        )


def plot(rows: list[Row]) -> str:
    errors = [max(row.force_error, 1e-16) for row in rows]
    times = [1000 * row.seconds_per_step for row in rows]
    x, y = Axis(errors, (1,), WIDTH), Axis(times, (1, 2, 5), HEIGHT)
    canvas = [[" "] * (WIDTH + len(MARKS)) for _ in range(HEIGHT)]
    for row, error, time in zip(rows, errors, times):
        line = canvas[y.place(time)]
        free = (line + [" "]).index(" ", x.place(error))  # beside a mark that is there already
        line[free : free + 1] = MARKS[row.name]

    lines = ["ms a step"]
    for height in reversed(range(HEIGHT)):
        label = f"{y.ticks[height]:8g} +" if height in y.ticks else f"{'|':>10}"
        lines.append((label + "".join(canvas[height])).rstrip())
    lines.append(" " * 10 + "".join("+" if n in x.ticks else "-" for n in range(WIDTH)))
    labels = ""
    for place, tick in x.ticks.items():
        if len(labels) < place + 8:
            labels = labels.ljust(place + 8) + f"{tick:.0e}"
    key = ", ".join(f"{mark} {name}" for name, mark in MARKS.items())
    return "\n".join([*lines, labels, f"{'':10}force error; {key}"])
