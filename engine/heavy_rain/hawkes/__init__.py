"""The Weibull–Hawkes model of Morales et al. (2026), their model A."""
