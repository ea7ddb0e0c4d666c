"""The readers of particular weather services' own formats."""
