"""REDCap exports and their data dictionaries."""
