"""Results as sentences, HTML and CSV, for the pages, the report and the command line."""
