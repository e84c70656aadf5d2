"""Our forecasts, scored on real data that they never saw."""
