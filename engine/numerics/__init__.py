"""Numerical methods that know nothing of rain: compiling, linear algebra, MCMC and maximum likelihood."""
