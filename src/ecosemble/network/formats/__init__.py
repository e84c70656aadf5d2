"""One module for each form of file that holds a network."""
