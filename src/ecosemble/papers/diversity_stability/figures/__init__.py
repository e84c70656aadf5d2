"""The figures of Cicchini 2025."""
