"""The moves that carry particles within a level."""
