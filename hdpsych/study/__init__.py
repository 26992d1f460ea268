"""The study file: reading it, locating its errors, and running it."""
