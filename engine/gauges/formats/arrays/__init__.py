"""Rain in arrays: NetCDF at stations or on a grid, and dated GeoTIFFs."""
