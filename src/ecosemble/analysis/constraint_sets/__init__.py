"""The study of four constraint sets, from Vollert, Drovandi & Adams."""
