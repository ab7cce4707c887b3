#!/bin/sh
# The tests, in a fresh environment with the lowest declared version of every dependency.
set -eu
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
"$1" - >"$scratch/lowest.txt" <<'PYTHON'
import re, tomllib
project = tomllib.load(open("pyproject.toml", "rb"))["project"]
extras = [r for name, listed in project["optional-dependencies"].items() if name != "dev" for r in listed]
for requirement in [*project["dependencies"], *extras]:
    print("{}=={}".format(*re.match(r"([\w.-]+).*?>=([\w.]+)", requirement).groups()))
PYTHON
"$1" -m venv "$scratch/venv"
"$scratch/venv/bin/pip" install --quiet --constraint "$scratch/lowest.txt" --editable ".[dev]"
"$scratch/venv/bin/pytest" -n 2 --dist loadfile
