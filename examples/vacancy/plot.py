"""Plots vacancy.dat, in the given folder, against 1/L."""

import sys
from pathlib import Path

from matplotlib import pyplot

folder = Path(sys.argv[1])
lines = (folder / "vacancy.dat").read_text().splitlines()
rows = [[float(word) for word in line.split()] for line in lines if not line.startswith("#")]

figure, panel = pyplot.subplots(figsize=(5, 3.4), layout="constrained")
for column, label in ((1, "raw"), (2, "corrected")):
    panel.plot([1 / row[0] for row in rows], [row[column] for row in rows], "o-", label=label)
panel.set(xlabel="1/L (1/Å)", ylabel="energy to remove Na⁺ (eV)", xlim=(0, None))
panel.legend()
figure.savefig(folder / "vacancy.png", dpi=100)
