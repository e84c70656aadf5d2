PYTHON ?= python3
CORES ?= all
# More arguments for Snakemake, such as ARGS="case_studies --config scale=smoke".
ARGS ?=

BIN := .venv/bin
INSTALLED := .venv/installed
SNAKEFILES := Snakefile workflow

.PHONY: all install test lint

all: $(INSTALLED)
	$(BIN)/snakemake --cores=$(CORES) $(ARGS)

install: $(INSTALLED)

test: $(INSTALLED)
	$(BIN)/pytest

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	PATH="$(CURDIR)/$(BIN):$$PATH" snakefmt --check $(SNAKEFILES)
	$(BIN)/snakemake --lint

$(INSTALLED): envs/requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "ecosemble needs Python 3.11 or later. Name one: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --requirement envs/requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps --editable .
	touch $@
