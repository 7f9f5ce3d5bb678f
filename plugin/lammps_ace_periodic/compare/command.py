"""The command line of ace-compare."""

from __future__ import annotations

import argparse
import math
import re
import signal
import sys
from importlib import metadata
from pathlib import Path
from tempfile import TemporaryDirectory

from .comparison import SWEEP, compare
from .report import as_json, as_text
from .trial import Failure, Host, Runner

PACKAGE = Path(__file__).resolve().parent.parent


def main(host: Host | None = None) -> None:
    """Without a host, it takes the LAMMPS and the MPI that pip has installed."""
    options, variables = _parse(sys.argv[1:])
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that it also cleans up then
    try:
        if not options.input.is_file():
            raise Failure(f"there is no file {options.input}")
        host = host or Host(_installed("lammps", "lmp"), [_installed("mpich", "mpiexec")], PACKAGE)
        with TemporaryDirectory(prefix="ace-") as work:
            runner = Runner(host, Path(work), options.input.absolute(), variables, options.ranks)
            result = compare(runner, options.seconds, options.turns, options.sweep)
    except Failure as failure:
        sys.exit(f"ace-compare: {failure}")
    except KeyboardInterrupt:
        sys.exit(130)
    if options.json:
        print(as_json(result, options.sweep))
        for line in result.failures:
            print(line, file=sys.stderr)
    else:
        print(as_text(result, options.sweep, options.ranks))


def _installed(distribution: str, program: str) -> str:
    for file in metadata.files(distribution) or []:
        if file.parts[-2:] == ("bin", program):
            return str(Path(str(file.locate())).resolve())
    raise Failure(f"the package {distribution} has no {program}; install it again with pip")


def _parse(words: list[str]) -> tuple[argparse.Namespace, list[str]]:
    parser = argparse.ArgumentParser(
        prog="ace-compare",
        usage="%(prog)s INPUT [-var NAME VALUE...] [options]",
        description="Times an unedited LAMMPS input with the stock solver and with ace/periodic, "
        "and measures their errors. It stops at the first run, and changes no file.",
        epilog="-var, or -v, sets a variable of the input, as it does for LAMMPS.",
        allow_abbrev=False,
    )
    parser.add_argument("input", type=Path, metavar="INPUT", nargs="?", help="a LAMMPS input")
    parser.add_argument("--ranks", type=int, default=1, metavar="N", help="MPI ranks (1)")
    parser.add_argument(
        "--sweep",
        action="store_true",
        help=f"vary the accuracy from {SWEEP[0]:.0e} to {SWEEP[-1]:.0e}; draw time against error",
    )
    parser.add_argument("--json", action="store_true", help="print only the rows, as JSON")
    parser.add_argument("--seconds", type=float, default=2, metavar="S", help="to time a row (2)")
    parser.add_argument(
        "--turns", type=int, default=1, metavar="N", help="take the median of N turns (1)"
    )

    variables: list[list[str]] = []
    others: list[str] = []
    group = others
    for word in words:
        if word in ("-var", "-v"):
            variables.append(group := [word])
        elif group is not others and (len(group) < 3 or not re.match(r"-[^\d.]", word)):
            group.append(word)
        else:
            group = others
            others += [word] * (word not in ("-in", "-i"))
    options = parser.parse_args(others)
    if not options.input and variables and len(variables[-1]) > 3:
        options.input = Path(variables[-1].pop())
    if not options.input:
        parser.error("name an input")
    if any(len(group) < 3 for group in variables):
        parser.error("-var needs a name and a value")
    for name in "ranks", "seconds", "turns":
        if not 0 < getattr(options, name) < math.inf:
            parser.error(f"--{name} must be above zero")
    return options, [word for group in variables for word in group]
