"""The figures of the random networks."""
