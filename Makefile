PYTHON ?= python3
BIN := .venv/bin
ARGS ?= experiment=quickstart
UV := $(or $(shell command -v uv),$(BIN)/uv)

# Without bytecode, each of the processes that a sweep starts would compile its libraries again.
unexport PYTHONDONTWRITEBYTECODE

# uv takes a fraction of pip's time, but does not read pip's settings, which a mirror may need.
install = { [ -x "$(UV)" ] || $(BIN)/pip install --quiet uv; } \
	&& "$(UV)" pip install --quiet --python $(BIN)/python -c constraints.txt -e $(1) \
	|| $(BIN)/pip install --quiet -c constraints.txt -e $(1)

.PHONY: run thesis quick test lint docs

run: .venv/run.stamp
	$(BIN)/nwfs-lab run $(ARGS)

thesis: .venv/run.stamp
	$(BIN)/nwfs-lab run 'experiment=glob(thesis_*)'

quick: .venv/dev.stamp
	$(BIN)/python -m pytest -n auto --dist worksteal --quiet @tests/quick.txt

test: .venv/dev.stamp
	$(BIN)/python -m pytest -n auto --dist worksteal

lint: .venv/dev.stamp
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

docs: .venv/dev.stamp
	rm -rf build/docs
	$(BIN)/sphinx-build --quiet --fresh-env --fail-on-warning --doctree-dir build/doctrees docs build/docs
	@echo "The manual is at build/docs/index.html."

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "nwfs_lab needs Python 3.11 or later. Name one: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/run.stamp: pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing into .venv."
	@$(call install,.)
	@touch $@

.venv/dev.stamp: pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing into .venv, with the tools for tests and docs."
	@$(call install,'.[dev]')
	@touch $@ .venv/run.stamp
