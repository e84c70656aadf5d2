"""Following an ensemble through a schedule of events, and what that changes."""
