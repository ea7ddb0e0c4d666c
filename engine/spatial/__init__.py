"""What the spatial models share: neighbours, kriging, sparse priors, and the grids and files of maps."""
