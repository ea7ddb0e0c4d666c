"""The models by name, and how one is fitted, stored and cached."""
