"""Daily rain anywhere on Earth, from NOAA's Global Historical Climatology Network (GHCN-Daily)."""
