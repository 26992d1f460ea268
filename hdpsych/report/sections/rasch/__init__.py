"""The Rasch model."""
