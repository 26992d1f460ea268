"""`hdpsych completion`."""

from __future__ import annotations

import click
from click.shell_completion import BashComplete, FishComplete, ZshComplete

from hdpsych.cli.command import subcommand

_SHELLS = {shell.name: shell for shell in (BashComplete, ZshComplete, FishComplete)}


@subcommand("completion", "bash >> ~/.bashrc", "zsh >> ~/.zshrc", "fish > ~/.config/fish/completions/hdpsych.fish")
@click.argument("shell", type=click.Choice(list(_SHELLS)))
def command(shell: str) -> None:
    """Print the script with which a shell completes commands, flags and names at the Tab key."""
    root = click.get_current_context().find_root().command
    click.echo(_SHELLS[shell](root, {}, "hdpsych", "_HDPSYCH_COMPLETE").source())
