"""Short lessons, each one idea with sliders."""
