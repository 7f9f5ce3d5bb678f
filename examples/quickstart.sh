#!/usr/bin/env bash
# Usage: examples/quickstart.sh [wheel|system]
# Sets the host up, and compares pppm with ace/periodic on 17,496 atoms of water.
set -euo pipefail

host=${1:-wheel}
root=$(cd "$(dirname "$0")/.." && pwd)
"$root/cmake/setup.sh" "$host"
# shellcheck source=/dev/null
. "$root/build/$host/env.sh"
printf '\nOne core of%s\n' "$(grep -m1 'model name' /proc/cpuinfo | cut -d: -f2)"
ace-compare "$root/examples/water/in.compare"
