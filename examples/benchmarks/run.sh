#!/usr/bin/env bash
# Usage: examples/benchmarks/run.sh [PART...], with the parts that are listed at the end
# Regenerates the manual's figures on the system host, into build/benchmarks. The default is all.
set -euo pipefail

root=$(cd "$(dirname "$0")/../.." && pwd)
examples=$root/examples
programs=$root/build/system/examples
out=$root/build/benchmarks

"$root/cmake/setup.sh" system
# shellcheck source=/dev/null
. "$root/build/system/env.sh"
read -ra launcher <<<"$MPIEXEC"
export OMP_NUM_THREADS=1 OMPI_MCA_pml=ob1
python=$out/venv/bin/python
if ! "$python" -c 'import matplotlib, scipy' 2>/dev/null; then
  python3 -m venv "$out/venv"
  "$python" -m pip install --quiet --disable-pip-version-check matplotlib scipy
fi

steps() {
  "$python" "$examples/benchmarks/steps.py" "$out"
}

on_wheel() ( # Debian's LAMMPS lacks the packages FEP, DRUDE, ELECTRODE and EXTRA-MOLECULE
  "$root/cmake/setup.sh" wheel
  # shellcheck source=/dev/null
  . "$root/build/wheel/env.sh"
  "$python" "$examples/$1.py" "$out"
)

bonded() {
  on_wheel benchmarks/bonded
}

jobs() {
  on_wheel benchmarks/jobs
}

electrodes() {
  on_wheel benchmarks/electrodes
}

capacitor() {
  on_wheel capacitor/plot
}

solvers() {
  "$python" "$examples/benchmarks/benchmark.py" "$out"
  "$python" "$examples/benchmarks/report.py" "$out"
}

costs() {
  local program=("$programs/costs" "$examples/water/water.data")
  "${launcher[@]}" -n 1 "${program[@]}" growth
  "${launcher[@]}" -n 2 "${program[@]}" ranks
  "$programs/models" passes
  "$programs/models" prices
}

ranks() {
  "$python" "$examples/benchmarks/ranks.py" "$out" "$programs"
}

paper() {
  "$programs/paper_errors" "$(nproc)" | tee "$out/errors.csv"
  "$programs/paper_timings" | tee "$out/timings.csv"
  "$python" "$examples/paper/bloch.py" | tee -a "$out/errors.csv"
  "$python" "$examples/paper/report.py" "$out"
}

defects() {
  local host
  for host in mgo rutile slab; do
    (cd "$examples/defect" && "$LMP" -in in.defect -log none -screen none -nocite -var host "$host" -var out "$out")
    cat "$out/$host.dat"
  done
  "$python" "$examples/defect/plot.py" "$out" mgo rutile slab
}

tension() {
  "$python" "$examples/tension/plot.py" "$out"
}

parts=(steps bonded jobs electrodes solvers costs ranks paper defects tension capacitor)
(($#)) || set -- "${parts[@]}"
for part; do
  [[ " ${parts[*]} " == *" $part "* ]] || { echo "Unknown part '$part': choose from ${parts[*]}" >&2 && exit 2; }
  "$part"
done
echo "Tables and plots are in $out"
