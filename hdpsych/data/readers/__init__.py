"""One reader per file format. Each returns a table of text cells."""
