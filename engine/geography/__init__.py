"""The Earth: distances, coasts, regions and rasters."""
