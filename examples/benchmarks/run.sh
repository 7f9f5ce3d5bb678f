#!/usr/bin/env bash
# Usage: examples/benchmarks/run.sh [solvers] [costs] [paper] [vacancy]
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
if ! "$python" -c 'import matplotlib' 2>/dev/null; then
  python3 -m venv "$out/venv"
  "$python" -m pip install --quiet --disable-pip-version-check matplotlib
fi

solvers() {
  "$python" "$examples/benchmarks/benchmark.py" "$out"
  "$python" "$examples/benchmarks/report.py" "$out"
}

costs() {
  local program=("$programs/costs" "$examples/water/water.data")
  "${launcher[@]}" -n 1 "${program[@]}" growth
  "${launcher[@]}" -n 2 "${program[@]}" ranks
  for ranks in 1 8 27 64; do
    "${launcher[@]}" -n "$ranks" "${program[@]}" traffic
  done
}

paper() {
  "$programs/tables" errors "$(nproc)" | tee "$out/errors.csv"
  "$programs/tables" scaling | tee "$out/scaling.csv"
  "$python" "$examples/paper/report.py" "$out"
}

vacancy() {
  (cd "$examples/vacancy" && "$LMP" -in in.vacancy -log none -screen none -nocite -var table "$out/vacancy.dat")
  cat "$out/vacancy.dat"
  "$python" "$examples/vacancy/plot.py" "$out"
}

(($#)) || set -- solvers costs paper vacancy
for part; do
  case $part in
  solvers | costs | paper | vacancy) "$part" ;;
  *) echo "Unknown part '$part': choose solvers, costs, paper or vacancy" >&2 && exit 2 ;;
  esac
done
echo "Tables and plots are in $out"
