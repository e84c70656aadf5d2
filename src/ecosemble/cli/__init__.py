"""The ecosemble command."""
