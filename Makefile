PYTHON ?= python3
BIN := .venv/bin
LOWEST := .venv-lowest
IN_PARALLEL := --numprocesses auto --maxprocesses 4 --dist loadgroup --no-loadscope-reorder
PYTEST := $(BIN)/pytest $(IN_PARALLEL)
INSTALL := $(BIN)/python -m pip install --quiet --constraint envs/constraints.txt --editable

.PHONY: demo test quick lowest lint format bench docs install

demo: install
	@$(BIN)/sgl run $(if $(CORES),--cores $(CORES)) --configfile config/demo.yaml

install: .venv/installed

test: .venv/installed-dev
	$(PYTEST)

quick: .venv/installed-dev
	$(PYTEST) -m "not slow"

lowest: $(LOWEST)/installed
	$(LOWEST)/bin/pytest $(IN_PARALLEL) -m "not slow" $(ARGS)

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/mypy --disable-error-code name-defined workflow/scripts
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/lint-imports
	$(BIN)/snakemake --lint

format: .venv/installed-dev
	$(BIN)/ruff format .
	$(BIN)/ruff check --fix .
	$(BIN)/snakefmt Snakefile workflow

docs: .venv/installed-docs
	$(BIN)/mkdocs build --strict --quiet
	@echo "The manual is in site/index.html"

bench: .venv/installed-bench
	$(BIN)/python -m benchmarks $(ARGS)

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or newer is needed. Try make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml envs/constraints.txt | $(BIN)/python
	$(INSTALL) .
	touch $@

.venv/installed-%: pyproject.toml envs/constraints.txt | $(BIN)/python
	$(INSTALL) '.[$*]'
	touch $@ .venv/installed

# pip cannot resolve to the lowest versions, and uv can. The test tools declare no bounds, so they are fitted in after.
$(LOWEST)/installed: pyproject.toml
	$(PYTHON) -m venv --clear $(LOWEST)
	$(LOWEST)/bin/python -m pip install --quiet uv
	$(LOWEST)/bin/uv pip compile --quiet --python $(LOWEST)/bin/python --resolution lowest-direct --extra grib \
		--output-file $(LOWEST)/versions.txt pyproject.toml
	$(LOWEST)/bin/uv pip install --quiet --python $(LOWEST)/bin/python --constraint $(LOWEST)/versions.txt \
		--editable '.[dev]'
	touch $@
