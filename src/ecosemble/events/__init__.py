"""What can be done to an ecosystem. One module for each kind of event."""
