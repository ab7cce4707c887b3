PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin

.PHONY: demo test lint manual-test wheel-test lowest-test benchmarks pango

demo: $(VENV)/installed pango
	$(BIN)/validator demo --out demo-report

test: $(VENV)/installed-dev pango
	$(BIN)/pytest -n 2 --dist loadfile

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

manual-test: $(VENV)/installed-dev pango
	$(BIN)/pytest -m manual tests/test_docs.py

wheel-test: $(VENV)/installed pango
	sh scripts/test-wheel.sh $(BIN)/python

lowest-test: pango
	sh scripts/test-lowest.sh $(BIN)/python

benchmarks: $(VENV)/installed-dev pango
	$(BIN)/python benchmarks/run.py

pango: $(VENV)/installed
	@sh scripts/install-pango.sh $(BIN)/python

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.12 demo")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	@touch $@

$(VENV)/installed-dev: $(VENV)/installed
	$(BIN)/pip install --quiet --editable ".[dev]"
	@touch $@
