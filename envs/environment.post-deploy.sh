#!/usr/bin/env bash
# Snakemake runs this in the working folder when it builds the environment itself (--sdm conda).
set -euo pipefail
python -m pip install --no-deps --editable .
