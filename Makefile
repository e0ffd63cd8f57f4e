PYTHON ?= python3
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable
PORT ?= 8000
PARALLEL := -n auto --maxprocesses 4 --dist loadfile
# Where the databases differ: locks, constraints, bulk writes, sums, ordering and backups.
ON_POSTGRES ?= $(addprefix tests/,programs/test_writes.py jobs operations results assessments exports api/test_lists.py \
	imports/test_sources.py imports/test_idempotency.py imports/test_undo.py imports/test_upgrade.py \
	dashboard/test_changes.py problems/test_review.py notifications/test_locks.py)
RUN := OPENBLAS_NUM_THREADS=1 $(BIN)/python -m

# The tests start many processes, and each would compile the source again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo serve test test-slow test-postgres test-all lint

demo: .venv/has-app
	$(BIN)/reltrack serve --demo --port $(PORT)

serve: .venv/has-app
	$(BIN)/reltrack serve --port $(PORT)

test: .venv/has-test
	$(RUN) pytest -m "not slow" $(PARALLEL)

# These spend much of their time waiting, so three processes suit even two cores.
test-slow: .venv/has-test
	$(RUN) pytest -m slow -n 3 --dist loadfile --no-loadscope-reorder

test-postgres: .venv/has-test
	$(RUN) tests.support.on_postgres $(PARALLEL) $(ON_POSTGRES)

test-all: test test-slow test-postgres

lint: .venv/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports
	$(BIN)/mypy

.venv/pyvenv.cfg:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("reltrack needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/has-app: pyproject.toml constraints.txt | .venv/pyvenv.cfg
	@echo "Installing reltrack into .venv. The first time, this takes a minute or two."
	$(INSTALL) .
	@touch $@

.venv/has-%: pyproject.toml constraints.txt | .venv/pyvenv.cfg
	$(INSTALL) ".[$*]"
	@touch $@ .venv/has-app
