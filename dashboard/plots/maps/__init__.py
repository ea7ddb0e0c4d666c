"""Maps of gauges and of storms, and the ground under them."""
