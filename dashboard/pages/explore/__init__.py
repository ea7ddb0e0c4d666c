"""The Explore page: the map, the clicked place and their controls."""
