PYTHON ?= python3
BIN := .venv/bin
ARGS ?= experiment=quickstart

.PHONY: run thesis test lint

run: .venv/run.stamp
	$(BIN)/nwfs-lab run $(ARGS)

thesis: .venv/run.stamp
	$(BIN)/nwfs-lab run 'experiment=glob(thesis_*)'

# Tests start hundreds of processes, and under PYTHONDONTWRITEBYTECODE each would compile the source again.
test: .venv/dev.stamp
	@$(BIN)/python -m compileall -q -j0 nwfs_lab
	$(BIN)/python -m pytest -n auto --dist worksteal

lint: .venv/dev.stamp
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "nwfs_lab needs Python 3.11 or later. Name one: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/run.stamp: pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing into .venv; the first time takes about two minutes."
	$(BIN)/pip install --quiet -c constraints.txt -e .
	@touch $@

.venv/dev.stamp: pyproject.toml constraints.txt | $(BIN)/pip
	$(BIN)/pip install --quiet -c constraints.txt -e '.[dev]'
	@touch $@ .venv/run.stamp
