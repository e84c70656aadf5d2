"""Combining simulators into one forecast, after Spence et al. (2018)."""
