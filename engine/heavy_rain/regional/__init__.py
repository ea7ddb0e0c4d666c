"""`regional`: a daily model with seasons, shared years, shared weather, a trend and short-memory excitation."""
