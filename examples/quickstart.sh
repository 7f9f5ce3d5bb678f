#!/usr/bin/env bash
# Usage: examples/quickstart.sh [wheel|system]
# Sets the host up, and runs 17,496 atoms of water with pppm and with ace/periodic.
set -euo pipefail

host=${1:-wheel}
root=$(cd "$(dirname "$0")/.." && pwd)
"$root/cmake/setup.sh" "$host"
# shellcheck source=/dev/null
. "$root/build/$host/env.sh"
cd "$root/examples/water"

row='%-14s %-18s %10s %10s %12s\n'
compare() {
  "$LMP" -in in.compare -log none -nocite -var solver "$1" -var pair "$2" |
    awk -v row="$row" -v solver="$1" -v pair="$2" '
      /^ERROR/ { print }
      /^relative force error/ { error = $4 }
      /^Loop time/ { step = 1000 * $4 / ($9 ? $9 : 1) }
      /^Kspace/ { printf row, solver, pair, sprintf("%.1f", step * $NF / 100), sprintf("%.1f", step), error }'
}

# shellcheck disable=SC2059
printf "\n$row" kspace_style pair_style "Kspace ms" "step ms" "force error"
compare pppm lj/cut/coul/long
compare ace/periodic lj/cut/coul/long
compare ace/periodic lj/cut
