"""The tables and claims of the study of allometric trophic networks."""
