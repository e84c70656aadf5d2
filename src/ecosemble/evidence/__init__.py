"""What is known of an ecosystem. One module for each kind of knowledge."""
