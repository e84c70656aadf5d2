"""Recovering the parameters of allometric trophic networks from biomass over time."""
