"""The figures of Tirronen & Kuparinen 2024."""
