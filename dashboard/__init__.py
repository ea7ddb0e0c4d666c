"""Everything that a person touches: the pages and the command line. It holds no statistics and no public API."""
