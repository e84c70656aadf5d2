"""Signed networks: who helps and who harms whom."""
