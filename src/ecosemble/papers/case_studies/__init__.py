"""Vollert, Drovandi & Adams 2024: three real ecosystems."""
