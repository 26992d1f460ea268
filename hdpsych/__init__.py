"""Psychometric validation."""
