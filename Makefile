PYTHON ?= python3
BIN := .venv/bin
LOWEST := .venv-lowest
PACKAGES := analysis api backends compiler dsl examples importers reports runtime stdlib
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile
# pip would compile on one core, and the libraries' own tests too. A file that fails is one that pip passes over.
COMPILE := $(BIN)/python -m compileall -qq -j 0 -x '/tests/' .venv/lib build || true
# tests/conftest.py orders the files.
IN_PARALLEL := -q -n 2 --dist loadfile --no-loadscope-reorder
# The solver is single-threaded; more BLAS threads only compete with it.
export OPENBLAS_NUM_THREADS ?= 1

.PHONY: demo dev test pytest test-quick test-lowest lint paper bench bench-all test-grammar extension clean FORCE

demo: .venv/installed
	@mkdir -p out
	$(BIN)/fairmend solve examples/abilene.mend --report out/abilene.html

dev: .venv/installed-dev

test: .venv/installed-dev
	@$(MAKE) --no-print-directory --jobs 2 --keep-going lint pytest

pytest: .venv/installed-dev
	$(BIN)/pytest $(IN_PARALLEL)

test-quick: .venv/installed-dev
	$(BIN)/pytest $(IN_PARALLEL) -m "not slow"

# The tests on the oldest release of each dependency that pyproject.toml allows. pip cannot choose those.
test-lowest:
	$(PYTHON) -m venv --clear $(LOWEST)
	$(LOWEST)/bin/python -m pip install --quiet --disable-pip-version-check uv
	$(LOWEST)/bin/uv pip install --quiet --python $(LOWEST) --resolution lowest-direct '.[dev]' -r pyproject.toml --extra dev
	$(LOWEST)/bin/pytest $(IN_PARALLEL)

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports
	$(BIN)/mypy -p fairmend

paper: .venv/installed
	$(BIN)/python benchmarks/paper_tables.py

bench: .venv/installed
	$(BIN)/python benchmarks/methods.py

bench-all: bench .venv/installed-dev
	set -e; for name in solving scaling recovery routes stopgaps futures startup checking editing importing \
	  verifying report_page studying surveying earthquake; do \
	  $(BIN)/python benchmarks/$$name.py; done

test-grammar:
	cd editors/vscode && npm install --no-audit --no-fund --ignore-scripts && npm test

extension: test-grammar
	@mkdir -p out
	cd editors/vscode && npm run package -- --out ../../out/fairmend.vsix

clean:
	rm -rf .venv $(LOWEST) build out *.egg-info

$(BIN)/python:
	$(PYTHON) -c 'import sys; sys.exit("fairmend needs Python 3.11 or later" if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv .venv

# The folders install under one name as a tree of links, which must be made again when a file is added.
.venv/files: FORCE | $(BIN)/python
	@find $(PACKAGES) -type f -not -path '*/__pycache__/*' | sort > $@.new
	@cmp -s $@.new $@ && rm $@.new || mv $@.new $@

.venv/installed: pyproject.toml .venv/files
	$(INSTALL) -e . --config-settings editable_mode=strict
	@$(COMPILE)
	@touch $@

.venv/installed-dev: pyproject.toml .venv/files
	$(INSTALL) -e '.[dev]' --config-settings editable_mode=strict
	@$(COMPILE)
	@touch $@ .venv/installed
