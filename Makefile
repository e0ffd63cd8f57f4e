PYTHON ?= python3
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable
PORT ?= 8000
PARALLEL := -n auto --maxprocesses 4 --dist loadfile

# The tests start many processes, and each would compile the source again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo serve test test-postgres lint

demo: .venv/has-app
	$(BIN)/reltrack serve --demo --port $(PORT)

serve: .venv/has-app
	$(BIN)/reltrack serve --port $(PORT)

test: .venv/has-test
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest $(PARALLEL)

test-postgres: .venv/has-test
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m tests.support.on_postgres $(PARALLEL)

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
