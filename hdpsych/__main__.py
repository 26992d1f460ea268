"""``python -m hdpsych``."""

from hdpsych.cli.main import program

program()
