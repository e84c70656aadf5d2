"""Atomic writes, HDF5, checkpoints, and users' tables and YAML. It knows no ecology."""
