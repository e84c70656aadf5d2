"""Combining several simulators and the observations into one forecast."""
