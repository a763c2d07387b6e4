# Every target sets up what it needs in .venv. All it asks for is Python 3.11 or later.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: run test lint docs bench bench-quick results studies

run: $(VENV)/.installed
	$(BIN)/evsched run quickstart

# The first line compiles the engine once, before the tests' two processes would each do it.
test: $(VENV)/.installed-dev
	$(BIN)/python -c "from evsched.engine.simulate import EVERY_LOOP, prepare; prepare(EVERY_LOOP, print)"
	$(BIN)/pytest -q --numprocesses=auto --maxprocesses=4

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(VENV)/.installed-dev
	$(BIN)/mkdocs build --strict
	@echo "Open site/index.html"

bench: $(VENV)/.installed
	$(BIN)/python benchmarks/waiting.py
	$(BIN)/python benchmarks/speed.py

bench-quick: $(VENV)/.installed
	$(BIN)/python benchmarks/speed.py --quick

results: $(VENV)/.installed
	$(BIN)/evsched table all --out out/tables
	mkdir -p results/appendix results/tables
	cp out/tables/C*.csv results/appendix/
	cp out/tables/table*.csv results/tables/
	cp out/tables/tables.json results/

studies: $(VENV)/.installed
	$(BIN)/python benchmarks/studies.py conclusions recommended settings sites

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "evsched needs Python 3.11 or later: make PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	touch $@

$(VENV)/.installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[dev]"
	touch $@ $(VENV)/.installed
