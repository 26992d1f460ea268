"""``python -m hdpsych``."""

from hdpsych.cli.main import main

main(prog_name="hdpsych")
