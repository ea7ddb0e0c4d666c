"""The reader of any table, which goes by its structure: where it lies, what dates it, and which column is rain."""
