"""The Rain cells page: fields to play with, and their fits to gauges and to radar."""
