"""Finds the LAMMPS of this Python, or of a conda environment.

    find_lammps.py guess                  prints conda, wheel or nothing
    find_lammps.py wheel
    find_lammps.py conda CACHE [PREFIX]

The last two print a CMake list: the release, the headers, the library, the program, and unless it
is serial the headers and the library of its MPI.
"""

import os
import re
import subprocess
import sys
import sysconfig
from datetime import datetime
from importlib import metadata
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZipFile

HEADERS = "lammps/include/lammps/"


def locate(distribution: str, ending: str) -> Path:
    try:
        files = metadata.files(distribution) or []
        return Path(str(next(f for f in files if str(f).endswith(ending)).locate())).resolve()
    except (metadata.PackageNotFoundError, StopIteration):
        sys.exit(f"{sys.executable} has no {distribution} with {ending}; pip install lammps mpich")


def wheel() -> list[object]:
    headers = locate("lammps", HEADERS + "kspace.h").parent
    year, month, day = map(int, metadata.version("lammps").split(".")[:3])
    # Wheels before 2025 carry an MPICH of their own, without its header. Any MPICH's will do.
    mpi = [locate("mpich", "include/mpi.h").parent, locate("mpich", "/libmpi.so.12")]
    library, program = locate("lammps", "/liblammps.so"), locate("lammps", "bin/lmp")
    return [10000 * year + 100 * month + day, headers, library, program, *mpi]


def fetch_headers(release: datetime, update: int, cache: Path) -> Path:
    """conda's package has none. They come from the newest wheel that is no later an update."""
    name = f"{release.year}.{release.month}.{release.day}"
    folder = cache / f"{name}.{update}"
    if (folder / HEADERS / "kspace.h").exists():
        return folder / HEADERS
    with TemporaryDirectory() as download:
        wanted = f"lammps>={name},<{name}.{update + 1}"
        pip = [sys.executable, "-m", "pip", "download", "--no-deps", "--only-binary=:all:"]
        done = subprocess.run([*pip, "-d", download, wanted], capture_output=True, text=True)
        if done.returncode:
            sys.exit(
                f"conda's LAMMPS has no C++ headers, and pip could not fetch '{wanted}' for them. "
                f"Install a stable release, or build against a source tree.\n{done.stderr}"
            )
        with ZipFile(next(Path(download).iterdir())) as archive:
            archive.extractall(folder, [n for n in archive.namelist() if n.startswith(HEADERS)])
    return folder / HEADERS


def conda_prefix() -> Path:
    return Path(os.environ.get("CONDA_PREFIX") or sys.prefix)


def conda(cache: Path, prefix: Path) -> list[object]:
    program = prefix / "bin/lmp"
    if not program.exists():
        sys.exit(f"There is no {program}. Activate a conda environment that has lammps.")
    said = subprocess.run([program, "-h"], capture_output=True, text=True)
    found = re.search(r"Simulator - (\d+ \w{3})\w*( \d{4})(?: - Update (\d+))?", said.stdout)
    if not found:
        sys.exit(f"{program} -h does not tell its release:\n{said.stderr}")
    release = datetime.strptime(found[1] + found[2], "%d %b %Y")
    headers = fetch_headers(release, int(found[3] or 0), cache)
    mpi = [] if "MPI STUBS" in said.stdout else [prefix / "include", prefix / "lib/libmpi.so"]
    return [f"{release:%Y%m%d}", headers, prefix / "lib/liblammps.so", program, *mpi]


def guess() -> str:
    if any((conda_prefix() / "conda-meta").glob("lammps-[0-9]*.json")):
        return "conda"
    return "wheel" if any(Path(sysconfig.get_path("platlib")).glob("lammps-[0-9]*-info")) else ""


kind, *paths = sys.argv[1:]
if kind == "guess":
    print(guess())
elif kind == "wheel":
    print(*wheel(), sep=";")
else:
    print(*conda(Path(paths[0]), Path(paths[1]) if paths[1:] else conda_prefix()), sep=";")
