"""The Neyman–Scott discs of Cowpertwait (1995). Times are in hours and distances in km."""
