"""What the models are fitted to, and the interface that each of them implements."""
