# Each target makes .venv and installs what it needs. Choose a Python with PYTHON=python3.12.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# pip does this for a wheel, but not for a checkout, and Python itself doesn't in many containers.
BYTECODE := $(BIN)/python -m compileall -q ptsp_sql solver

.PHONY: demo test lint docs

demo: $(VENV)/.installed
	$(BIN)/ptsp --db demo.duckdb solve examples/deliveries.csv --time-limit 2
	$(BIN)/ptsp --db demo.duckdb query --file examples/costly-arcs.sql

test: $(VENV)/.installed-dev
	$(BIN)/pytest -n auto --maxprocesses 4

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo

# Rewrites the pages that are made from --help and the schema's comments, and tests/surface.txt.
docs: $(VENV)/.installed-dev
	$(BIN)/python docs/generate.py
	$(BIN)/python tests/surface.py

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info < (3, 11) and sys.exit("ptsp-sql needs Python 3.11 or later: pass PYTHON=...")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	@$(BYTECODE)
	@touch $@

$(VENV)/.installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[dev]'
	@$(BYTECODE)
	@touch $@ $(VENV)/.installed
