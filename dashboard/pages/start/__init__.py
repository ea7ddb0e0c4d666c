"""The first screen: a place on Earth, the user's own files, or an example."""
