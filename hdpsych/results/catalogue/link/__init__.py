"""Linking one scale to another."""
