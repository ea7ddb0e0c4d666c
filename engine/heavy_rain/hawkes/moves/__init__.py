"""The moves that make up one sweep of the sampler."""
