"""Functions from plotted numbers to a Figure, in one style."""
