"""What the workflow needs from Python: its config, and the start and end of a job."""
