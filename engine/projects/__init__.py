"""Projects: one file with the readings and all that was done with them."""
