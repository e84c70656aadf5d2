"""Fitting an allometric trophic network to biomass over time."""
