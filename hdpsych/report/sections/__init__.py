"""One module per kind of analysis, named after it. Each offers ``TITLE`` and ``part(view)``."""
