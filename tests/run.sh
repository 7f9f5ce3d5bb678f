#!/usr/bin/env bash
# Usage: tests/run.sh [HOST] [CTest options...]
# Sets the host up, and runs its tests.
set -euo pipefail

host=${1:-wheel}
shift || true
root=$(cd "$(dirname "$0")/.." && pwd)

"$root/cmake/setup.sh" "$host"
PATH=$PATH:$root/build/$host/venv/bin # where CMake is, if the machine had none
cd "$root/build/$host"
ctest --parallel "$(OMP_NUM_THREADS='' nproc)" --output-on-failure --no-tests=error --timeout 900 "$@"
