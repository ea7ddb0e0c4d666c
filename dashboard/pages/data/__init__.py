"""The Data page: load, check and summarise gauges."""
