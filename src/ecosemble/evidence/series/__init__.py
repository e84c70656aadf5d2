"""Counts over time as evidence: a state-space model of log abundances."""
