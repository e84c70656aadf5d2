"""The figures of allometric trophic networks."""
