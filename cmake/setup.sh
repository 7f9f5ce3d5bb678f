#!/usr/bin/env bash
# Usage: cmake/setup.sh [wheel|wheel-VERSION|conda|system] [CMake options...]
# Installs what the host lacks, builds into build/HOST, and writes build/HOST/env.sh.
set -euo pipefail

host=${1:-wheel}
shift || true
root=$(cd "$(dirname "$0")/.." && pwd)
build=$root/build/$host
search_paths=("PATH=$build/bin")

install_debian_packages() {
  local missing=() package as_root=()
  for package; do
    dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' ||
      missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  echo "Installing ${missing[*]}"
  ((EUID == 0)) || as_root=(sudo)
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq "${missing[@]}" >/dev/null
}

set_up_wheel() {
  local venv=$build/venv wanted
  for tool in python3 "${CC:-cc}" "${CXX:-c++}"; do
    command -v "$tool" >/dev/null || { echo "The wheel host needs $tool; install it" >&2 && exit 1; }
  done
  mapfile -t wanted < <(grep -o -m1 'lammps\[mpi\]==[0-9.]*' "$root/pyproject.toml")
  [[ $host == wheel ]] || wanted=("lammps==${host#wheel-}" mpich)
  command -v cmake >/dev/null || wanted+=(cmake)
  command -v make >/dev/null || { wanted+=(ninja) && export CMAKE_GENERATOR=Ninja; }
  if [[ $(cat "$venv/installed" 2>/dev/null) != "${wanted[*]}" ]]; then
    echo "Installing ${wanted[*]} into $venv"
    python3 -m venv "$venv"
    "$venv/bin/pip" install --quiet --disable-pip-version-check "${wanted[@]}"
    echo "${wanted[*]}" >"$venv/installed"
  fi
  PATH=$PATH:$venv/bin
  lmp=$venv/bin/lmp
  mpiexec=$venv/bin/mpiexec
  options=(-DACE_LAMMPS=wheel "-DPython_EXECUTABLE=$venv/bin/python")
  # For `from lammps import lammps` in any Python. That module cannot find its MPI by itself.
  mkdir -p "$build/python"
  ln -sf "$venv"/lib/python*/site-packages/lammps "$build/python"
  search_paths+=("PYTHONPATH=$build/python" "LD_LIBRARY_PATH=$venv/lib")
  exports=("LAMMPS_PLUGIN_PATH=$build/plugin")
}

set_up_conda() {
  local prefix=${CONDA_PREFIX:-}
  [[ -x $prefix/bin/lmp ]] || { echo "Activate a conda environment that has lammps" >&2 && exit 1; }
  lmp=$prefix/bin/lmp
  mpiexec=
  if [[ -x $prefix/bin/ompi_info ]]; then
    mpiexec="$prefix/bin/mpiexec --allow-run-as-root --oversubscribe --bind-to none"
  elif [[ -x $prefix/bin/mpiexec ]]; then
    mpiexec=$prefix/bin/mpiexec
  fi
  options=(-DACE_LAMMPS=conda "-DCMAKE_PREFIX_PATH=$prefix")
  exports=("LAMMPS_PLUGIN_PATH=$build/plugin")
}

set_up_system() {
  install_debian_packages build-essential cmake lammps liblammps-dev lammps-data lammps-examples \
    libfmt-dev libopenmpi-dev openmpi-bin python3
  lmp=$build/plugin/lmp-ace
  mpiexec="/usr/bin/mpiexec.openmpi --allow-run-as-root --oversubscribe --bind-to none"
  options=(-DACE_LAMMPS=installed -DMPI_EXECUTABLE_SUFFIX=.openmpi)
  exports=()
}

case $host in
wheel | wheel-[0-9]* | conda | system) "set_up_${host%%-*}" ;;
*) echo "Unknown host '$host': choose wheel, wheel-VERSION, conda or system" >&2 && exit 2 ;;
esac

echo "Building into $build"
cmake -S "$root" -B "$build" --log-level=WARNING "${options[@]}" \
  "-DACE_LMP=$lmp" "-DACE_MPIEXEC=$mpiexec" "$@" >/dev/null
# nproc obeys OMP_NUM_THREADS, which users of LAMMPS often set to 1.
cmake --build "$build" --parallel "$(OMP_NUM_THREADS='' nproc)" >"$build/build.log" 2>&1 ||
  { grep -v 'Built target\|Building' "$build/build.log" >&2 && exit 1; }
printf 'export %q\n' "LMP=$lmp" "MPIEXEC=$mpiexec" "${exports[@]}" >"$build/env.sh"
for entry in "${search_paths[@]}"; do
  printf 'export %q%s\n' "$entry" "\${${entry%%=*}:+:\$${entry%%=*}}" >>"$build/env.sh"
done
echo "Ready: . $build/env.sh"
