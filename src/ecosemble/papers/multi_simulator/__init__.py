"""Spence et al. 2018: one forecast from several simulators."""
