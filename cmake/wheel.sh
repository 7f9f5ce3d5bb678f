#!/usr/bin/env bash
# Usage: cmake/wheel.sh [FOLDER]
# Builds a manylinux wheel into FOLDER, which is dist/ by default. It installs with no compiler.
set -euo pipefail

root=$(cd "$(dirname "$0")/.." && pwd)
dist=${1:-$root/dist}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
unset PYTHONPATH LAMMPS_PLUGIN_PATH # those of a host's env.sh

python3 -m venv "$work/tools"
PATH=$work/tools/bin:$PATH
pip install --quiet --disable-pip-version-check auditwheel patchelf
echo "Building the plugin, which takes some minutes"
pip wheel --quiet --disable-pip-version-check --no-deps --wheel-dir "$work" "$root"
# This adds the OpenMP runtime, and tags the wheel with the oldest Linux that has its other symbols.
auditwheel repair --wheel-dir "$dist" "$work"/*.whl
