"""Cicchini 2025: diversity and stability under sublinear growth."""
