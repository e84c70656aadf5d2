"""What is believed of the parameters before any evidence. One module for each kind."""
