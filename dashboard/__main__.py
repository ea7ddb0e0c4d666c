"""`python -m dashboard` is the `pluviscope` command."""

from dashboard.cli import main

main(prog_name="pluviscope")
