"""Runs LAMMPS on the input, up to its first `run`. plugin/compare/ does the rest there."""

from __future__ import annotations

import math
import os
import re
import shutil
import signal
import subprocess
import time
from array import array
from dataclasses import dataclass
from pathlib import Path

PRELOAD = "libacescratch.so"


class Failure(Exception):
    """Its message is for the user."""


@dataclass(frozen=True)
class Host:
    lmp: str
    mpiexec: list[str]  # with its options
    folder: Path  # of the library to preload


@dataclass(frozen=True)
class Variant:
    """How a run differs from the input as it is written."""

    suffix: str = ""
    solver: str = ""
    factor: float = 1  # on its accuracy
    commands: str = ""  # just before the run


@dataclass(frozen=True)
class Trial:
    screen: str
    facts: dict[str, str]
    forces: array[float]  # [atom][3], in the order of the IDs

    def __getitem__(self, name: str) -> float:
        return float(self.facts[name])

    @property
    def atoms(self) -> int:
        return len(self.forces) // 3


class Runner:
    def __init__(self, host: Host, work: Path, script: Path, words: list[str], ranks: int):
        """`work` is an empty folder, and `words` go to LAMMPS."""
        self.host, self.script, self.words, self.ranks = host, script, words, ranks
        self.work = work.resolve()
        self.scratch = self.work / "scratch"
        self.folder = Path.cwd()
        self.first: Path | None = None  # the results of the first trial
        self.patience: float | None = None  # seconds
        self.count = 0
        self.scratch.mkdir()
        (self.scratch / PRELOAD).symlink_to(host.folder / PRELOAD)  # LD_PRELOAD takes no spaces

    def pair_styles(self) -> list[str]:
        """Also makes sure of the plugin and of the guard for files, before any input runs."""
        probe, written = self.work / "in.probe", self.work / "written"
        probe.write_text(f'print "no" file "{written}" screen no\ninfo styles pair\n')
        screen = self._lammps(["-in", str(probe)], {})
        if written.exists():
            raise Failure(f"{self.host.lmp} ignores LD_PRELOAD, so your files would not be safe")
        if "lj/cut/ace" not in screen:
            raise Failure(f"{self.host.lmp} does not load the plugin of ace/periodic")
        return screen.split()

    def run(self, variant: Variant, seconds: float) -> Trial:
        self.count += 1
        results = self.scratch / f"results.{self.count}"
        results.mkdir()
        (results / "commands").write_text(variant.commands + "\n")
        asked: dict[str, object] = {
            "RESULTS": results,
            "FIRST": self.first or "",
            "SOLVER": variant.solver,
            "FACTOR": variant.factor,
            "COMMANDS": results / "commands",
            "SECONDS": seconds,
        }
        suffix = ["-sf", variant.suffix] if variant.suffix else []
        start = time.monotonic()
        screen = self._lammps(["-in", str(self.script), *suffix, *self.words], asked)
        if not (results / "facts").exists():
            raise Failure("the input ends without a run command, so there are no steps to time")
        if not self.first:  # a stock solver may search for ever for the mesh of another accuracy
            self.first, self.patience = results, 120 + 30 * (time.monotonic() - start)
        lines = (results / "facts").read_text().splitlines()
        facts = {name: value for name, _, value in (line.partition(" ") for line in lines)}
        if seconds and not float(facts["steps"]):
            raise Failure("a fix ended the run after its first step")
        return Trial(screen, facts, _take_forces(results))

    def _lammps(self, words: list[str], asked: dict[str, object]) -> str:
        if self.ranks > 1 and not self.host.mpiexec:
            raise Failure("this LAMMPS has no MPI, so it cannot run on several ranks")
        launcher = [*self.host.mpiexec, "-n", str(self.ranks)]
        preload = f"{self.scratch / PRELOAD} {os.environ.get('LD_PRELOAD', '')}"
        settings = [f"ACE_COMPARE_{name}={value}" for name, value in asked.items()]
        settings += [f"ACE_COMPARE_SCRATCH={self.scratch}", f"LD_PRELOAD={preload}"]
        lammps = ["/usr/bin/env", *settings, self.host.lmp, "-log", "none", "-nocite", *words]
        try:
            process = subprocess.Popen(
                launcher + lammps if self.ranks > 1 else lammps,
                cwd=self.folder,
                env={**os.environ, "TMPDIR": str(self.scratch)},  # MPI's files need no shadows
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                errors="replace",
                start_new_session=True,
            )
        except OSError as error:
            raise Failure(f"cannot start {error.filename}: {error.strerror}") from None
        try:
            screen: str = process.communicate(timeout=self.patience)[0]
        except subprocess.TimeoutExpired as error:
            raise Failure(f"LAMMPS had not finished after {error.timeout:.0f} s") from None
        finally:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGTERM)
                process.wait()
            shutil.rmtree(self.scratch / "shadow", ignore_errors=True)
        if process.returncode:
            raise Failure(_cause(screen, process.returncode))
        return screen


def own_notes(screen: str) -> list[str]:
    """What plugin/compare/ has printed."""
    return list(dict.fromkeys(re.findall(r"^ace-compare: (.*)", screen, re.M)))


def _cause(screen: str, status: int) -> str:
    ours = re.search(r"^ERROR[^:]*: ace/periodic: (.*) \(plugin/compare/", screen, re.M)
    if ours:
        return ours[1]
    errors = re.findall(r"^(?:ERROR|Last (?:command|input line)(?!: ACE_)).*", screen, re.M)
    said = list(dict.fromkeys(errors)) or screen.splitlines()[-5:]
    heading = "LAMMPS stopped:" if errors else f"LAMMPS stopped with status {status}:"
    return "\n    ".join([heading, *said, *own_notes(screen)])


def _take_forces(results: Path) -> array[float]:
    records = array("d")  # [atom][ID, fx, fy, fz]
    for file in results.glob("forces.*"):
        records.frombytes(file.read_bytes())
        file.unlink()
    if not math.isfinite(sum(records)):
        raise Failure("the forces are not finite; do some atoms overlap?")
    forces = array("d")
    for first in sorted(range(0, len(records), 4), key=records.__getitem__):
        forces.extend(records[first + 1 : first + 4])
    return forces
