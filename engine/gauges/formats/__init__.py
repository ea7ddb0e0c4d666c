"""One reader for each family of files, and what they share."""
