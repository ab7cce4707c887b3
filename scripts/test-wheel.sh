#!/bin/sh
# Build the wheel, and run the demo from it in an empty folder, away from the source tree.
set -eu
python="$(pwd)/$1"
scratch="$(mktemp -d)"
trap 'rm -rf "$scratch" build' EXIT
"$python" -m pip wheel --quiet --no-deps --wheel-dir "$scratch" .
"$python" -m pip install --quiet --no-deps --target "$scratch/site" "$scratch"/*.whl
cd "$scratch"
export PYTHONPATH="$scratch/site"
"$python" -c 'import sys, validator.rules as r; sys.exit("/site/" not in r.__file__)'
"$python" -m validator demo --quiet
"$python" -m validator init new
test -s demo-report/validation.html
