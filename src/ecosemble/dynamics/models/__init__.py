"""One module for each population model."""
