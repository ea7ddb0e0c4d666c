"""What follows from a fit: predictions, simulations, maps and means over regions."""
