"""The Models page: which model predicts best, and whether a fit describes its gauges."""
