"""Quality checks. They flag, and never alter."""
