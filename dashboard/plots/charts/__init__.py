"""Charts of values over time, and of distributions."""
