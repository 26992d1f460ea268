"""Screening accuracy."""
