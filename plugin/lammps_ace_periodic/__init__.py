"""Makes kspace_style ace/periodic known to the LAMMPS wheel."""

import ctypes
from importlib import metadata
from pathlib import Path


def plugin_folder() -> str:
    """The folder with aceperiodicplugin.so. LAMMPS calls this when it is imported."""
    _load_mpi()
    return str(Path(__file__).resolve().parent)


def _load_mpi() -> None:
    """LAMMPS's Python module cannot find the MPICH wheel's library by itself."""
    for file in metadata.files("mpich") or []:
        if file.name == "libmpi.so.12":
            ctypes.CDLL(str(file.locate()), mode=ctypes.RTLD_GLOBAL)
