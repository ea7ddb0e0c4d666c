"""One visitor's choices, last fit and background jobs."""
