"""Priors, constraints and the samplers that turn them into ensembles."""
