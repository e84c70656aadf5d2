PYTHON ?= python3
CORES ?= all
# More arguments for Snakemake, such as ARGS="case_studies --config scale=smoke".
ARGS ?=

BIN := .venv/bin
INSTALLED := .venv/installed
SNAKEFILES := Snakefile workflow

.PHONY: all install test lint reference slurm-trial version-range lowest highest

# Each finished job makes Snakemake wake once more in every timespan, which by default is a second.
all: $(INSTALLED)
	$(BIN)/snakemake --cores=$(CORES) --rerun-incomplete --max-jobs-per-timespan=1000/5s $(ARGS)

install: $(INSTALLED)

test: $(INSTALLED)
	$(BIN)/pytest --numprocesses=2 --dist=loadgroup --no-loadscope-reorder

# docs/reference.md, from the public docstrings and the commands' options.
reference: $(INSTALLED)
	$(BIN)/python docs/make_reference.py

# As root, on a throwaway machine. ARGS=--short takes a minute. See docs/cluster.md.
slurm-trial: $(INSTALLED)
	cd tests && ../$(BIN)/python -m cluster.trial $(ARGS)

# The lowest and the newest versions that pyproject.toml allows, each in an environment of its own.
version-range: lowest highest

RANGE_TESTS ?= tests
lowest: RESOLUTION := lowest-direct
highest: RESOLUTION := highest
lowest highest: $(INSTALLED)
	$(BIN)/python -m pip install --quiet uv
	$(BIN)/uv pip compile --quiet pyproject.toml --python $(BIN)/python --resolution $(RESOLUTION) --no-header --no-annotate > .venv/$@.txt
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python .venv/$@
	$(BIN)/uv pip install --quiet --compile-bytecode --python .venv/$@ --constraint .venv/$@.txt --editable '.[dev]'
	.venv/$@/bin/pytest --numprocesses=2 --dist=loadgroup --no-loadscope-reorder $(RANGE_TESTS)

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	PATH="$(CURDIR)/$(BIN):$$PATH" snakefmt --check $(SNAKEFILES)
	$(BIN)/snakemake --lint

$(INSTALLED): envs/requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "ecosemble needs Python 3.11 or later. Name one: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --no-compile --requirement envs/requirements.txt
	@# pip would compile on one core, and the packages' own tests as well. A file that fails is compiled on import.
	@$(BIN)/python -W ignore -m compileall -qq -j0 -x '/tests/' .venv/lib || true
	$(BIN)/python -m pip install --quiet --no-deps --editable .
	touch $@
