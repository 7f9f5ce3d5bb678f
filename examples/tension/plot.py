"""Usage: plot.py FOLDER. Runs in.tension with $LMP at several cutoffs, and plots the result."""

import os
import re
import statistics
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from matplotlib import pyplot

CUTOFFS, STEPS = (2.5, 3.0, 3.5, 4.0, 5.0), 80000
STYLES = {"long": "lj/long/coul/long, ace/periodic", "cut": "lj/cut"}


def tension(style: str, cutoff: float) -> tuple[float, float]:
    """The mean of ten blocks, and its standard error"""
    command = f"{os.environ['LMP']} -sf ace -in in.tension -log none -nocite"
    command += f" -var style {style} -var cutoff {cutoff} -var steps {STEPS}"
    output = subprocess.check_output(command.split(), cwd=Path(__file__).parent, text=True)
    blocks = [float(value) for value in re.findall(r"tension of a block: (\S+)", output)[-10:]]
    return statistics.mean(blocks), statistics.stdev(blocks) / len(blocks) ** 0.5


figure, panel = pyplot.subplots(figsize=(5.5, 3.6), layout="constrained")
for style, label in STYLES.items():
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        means, errors = zip(*pool.map(partial(tension, style), CUTOFFS), strict=True)
    print(label, *(f"{m:.3f} ± {e:.3f}" for m, e in zip(means, errors, strict=True)), sep=" | ")
    panel.errorbar(CUTOFFS, means, errors, fmt="o-", capsize=3, label=label)
panel.set(xlabel="cutoff (σ)", ylabel="surface tension (ε/σ²)", ylim=(0, 1))  # noqa: RUF001
panel.legend(loc="lower right")
figure.savefig(Path(sys.argv[1]) / "tension.png", dpi=90)
