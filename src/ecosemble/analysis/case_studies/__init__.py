"""The three case studies of Vollert, Drovandi & Adams 2024."""
