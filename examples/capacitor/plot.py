"""Usage: plot.py FOLDER. Runs in.capacitor with $LMP, and plots the charge against the voltage."""

import math
import os
import re
import subprocess
import sys
from pathlib import Path

from matplotlib import pyplot

STEPS, GAP = 10000, 38.4  # the second in angstroms

command = f"{os.environ['LMP']} -sf ace -in in.capacitor -log none -nocite -var steps {STEPS}"
output = subprocess.check_output(command.split(), cwd=Path(__file__).parent, text=True)
rows = re.findall(r"volts and charge: (\S+) (\S+)", output)[-5:]
volts, charges = ([float(row[n]) for row in rows] for n in (0, 1))
print("volts", volts, "charges", charges)

figure, panel = pyplot.subplots(figsize=(5.5, 3.6), layout="constrained")
panel.plot(volts, charges, "o-", label="molten NaCl")
panel.plot(volts, [v * 1602.18 / (4 * math.pi * 14.3996 * GAP) for v in volts], label="vacuum")
panel.set(xlabel="voltage (V)", ylabel="charge (µC/cm²)")
panel.legend()
figure.savefig(Path(sys.argv[1]) / "capacitor.png", dpi=90)
