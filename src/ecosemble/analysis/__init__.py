"""What ensembles say: sloppiness, forecasts, comparisons and claims."""
