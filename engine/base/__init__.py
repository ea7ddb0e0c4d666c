"""What every other layer stands on: errors, progress, seeds, limits, and files coming in and going out."""
