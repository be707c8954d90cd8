PYTHON ?= python3
DATA ?= kinegrade-data
PORT ?= 8000
BENCHMARKS ?= solver fairness first_course mutants marking reading pdf reports pages regrades uploads sheet_typing stalls lms marks
FAULTS ?= 40
SEED ?= 1
BIN := .venv/bin
PROVIDER := tests/web/auth/provider
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable

# The tests start hundreds of processes, and each would compile everything anew.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test quick lint bench chaos lowest

run: .venv/has-app
	@$(BIN)/kinegrade demo --data "$(DATA)"
	@exec $(BIN)/kinegrade serve --data "$(DATA)" --port $(PORT)

test: .venv/has-tests $(PROVIDER)/node_modules
	$(BIN)/pytest --numprocesses 2 --dist worksteal

quick: .venv/has-tests
	$(BIN)/pytest --numprocesses 2 --dist worksteal -m 'not slow' --quiet

lint: .venv/has-linters
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/has-tests
	@status=0; for name in $(BENCHMARKS); do echo "== $$name"; $(BIN)/python -m benchmarks.$$name || status=1; done; exit $$status

chaos: .venv/has-tests
	$(BIN)/python -m benchmarks.chaos --faults $(FAULTS) --seed $(SEED)

# The tests, with each library that we name at the lowest version that we allow.
lowest: .venv/has-linters $(PROVIDER)/node_modules
	$(BIN)/uv venv --quiet --clear --seed --python $(BIN)/python build/lowest
	$(BIN)/uv pip compile --quiet --python build/lowest --resolution lowest-direct pyproject.toml >build/lowest.txt
	$(BIN)/uv pip install --quiet --python build/lowest --constraint build/lowest.txt --editable '.[test]'
	build/lowest/bin/pytest --numprocesses 2 --dist worksteal $(TESTS)

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/has-app: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) .
	@touch $@

.venv/has-tests: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) '.[test]'
	@touch $@ .venv/has-app

.venv/has-linters: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) '.[lint]'
	@touch $@ .venv/has-app

# The OpenID Connect provider that the browser tests sign in against. Without npm, those tests skip.
$(PROVIDER)/node_modules: $(PROVIDER)/package.json
	@if command -v npm >/dev/null; then \
	  npm install --prefix $(PROVIDER) --no-package-lock --ignore-scripts --no-audit --no-fund && touch $@; \
	fi
