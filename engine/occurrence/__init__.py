"""Which process makes the wet days at one gauge (Smith and Karr, 1985)."""
