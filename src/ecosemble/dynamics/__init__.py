"""Population models, their equilibria and their integration."""
