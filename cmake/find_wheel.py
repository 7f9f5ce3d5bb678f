"""Print, as a CMake list, the release and headers of the LAMMPS wheel, and its MPI."""

from importlib import metadata
from pathlib import Path


def locate(distribution: str, ending: str) -> Path:
    files = metadata.files(distribution) or []
    return Path(next(file for file in files if str(file).endswith(ending)).locate()).resolve()


year, month, day = map(int, metadata.version("lammps").split(".")[:3])
print(
    10000 * year + 100 * month + day,
    locate("lammps", "include/lammps/kspace.h").parent,
    locate("mpich", "include/mpi.h").parent,
    locate("mpich", "/libmpi.so.12"),
    sep=";",
)
