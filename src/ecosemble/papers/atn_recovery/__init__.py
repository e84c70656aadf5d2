"""Tirronen & Kuparinen 2024: what biomass over time reveals of a food web."""
