"""Speed measurements on `maranhao`. docs/speed.md has the commands and the figures."""
