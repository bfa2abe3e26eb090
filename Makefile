PYTHON ?= python3
BIN := .venv/bin
ARGS ?= experiment=quickstart

# uv takes a third of pip's time, but does not read pip's settings, which a mirror may need.
install = $(BIN)/pip install --quiet uv \
	&& $(BIN)/uv pip install --quiet --python $(BIN)/python --compile-bytecode -c constraints.txt -e $(1) \
	|| $(BIN)/pip install --quiet -c constraints.txt -e $(1)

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
	@echo "Installing into .venv; the first time takes about a minute."
	$(call install,.)
	@touch $@

.venv/dev.stamp: pyproject.toml constraints.txt | $(BIN)/pip
	$(call install,'.[dev]')
	@touch $@ .venv/run.stamp
