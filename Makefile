# Every target sets up what it needs in .venv. It takes Python 3.11 or later.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# An editable install compiles no bytecode, and Python may have been told not to keep any.
COMPILE := $(BIN)/python -m compileall -q *.py cli data flows formats report schemas solver tasks
# Unit tests of the readers, the schemas, the verifier and the model, and the checks on the layout and the manual.
# They leave out what searches for plans at length, or starts a Prefect server or a browser.
QUICK_TESTS := tests/formats tests/schemas tests/report/test_verify.py tests/solver/model tests/solver/pricing \
	tests/test_api.py tests/test_architecture.py tests/test_manual.py tests/test_reference_pages.py

.PHONY: demo test test-quick test-lowest lint docs site bench bench-thesis

demo: $(VENV)/.installed
	$(BIN)/longhaul run data/example_case --out runs/demo

# The kernels are compiled first, or both of pytest's workers would do it.
test: $(VENV)/.installed-dev
	$(BIN)/python -P -c 'from longhaul.solver import load_kernels; load_kernels(print)'
	$(BIN)/python -m pytest -n 2 --dist loadfile --no-loadscope-reorder -rs $(TESTS)

test-quick:
	$(MAKE) test TESTS="$(QUICK_TESTS)"

# The tests, with the lowest version of each dependency that pyproject.toml allows.
test-lowest: $(VENV)/lowest/.installed
	$(VENV)/lowest/bin/python -m pytest -n 2 --dist loadfile --no-loadscope-reorder -rs $(TESTS)

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/pyright --pythonpath $(BIN)/python

docs: $(VENV)/.installed
	$(BIN)/python docs/write_reference.py

# Every page is read afresh, because a page that is not read again gives no warning.
site: $(VENV)/.installed-dev
	$(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env --conf-dir docs --doctree-dir build/doctrees . build/site

bench: $(VENV)/.installed
	@test -n "$(CASES)" || { echo 'Name the cases: make bench CASES="one-case another"'; exit 2; }
	$(BIN)/python -m benchmarks.compare $(CASES)

bench-thesis: $(VENV)/.installed
	$(BIN)/python -m benchmarks.thesis

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	$(COMPILE)
	touch $@

$(VENV)/.installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[dev,dask,site]'
	$(COMPILE)
	touch $@ $(VENV)/.installed

$(VENV)/lowest/.installed: pyproject.toml
	$(PYTHON) -m venv --clear $(@D)
	sed -nE '/^dependencies/,/^\[project.scripts/s/.*"([a-z0-9-]+)(\[.*\])?>=([0-9.]+).*/\1==\3/p' $< >$(@D)/lowest.txt
	$(@D)/bin/pip install --quiet --disable-pip-version-check --constraint $(@D)/lowest.txt --editable '.[dev,dask]'
	touch $@
