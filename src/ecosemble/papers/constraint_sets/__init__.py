"""Vollert, Drovandi & Adams: expert knowledge in place of equilibrium."""
