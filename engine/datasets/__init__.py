"""The catalogue of real data sets, their downloads, and the way from what a user names to the data."""
