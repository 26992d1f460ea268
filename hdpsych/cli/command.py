"""What all commands share: exit statuses, --debug, examples in help, and options that take several values."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from enum import IntEnum
from typing import Any

import click

DEBUG = "hdpsych.debug"


class Status(IntEnum):
    DONE = 0
    GATE = 1
    BAD_INPUT = 2
    FAILED = 3


def _remember_debug(ctx: click.Context, _: click.Parameter, value: bool) -> None:
    ctx.meta[DEBUG] = value or ctx.meta.get(DEBUG, False)


debug_option = click.option(
    "--debug", is_flag=True, expose_value=False, callback=_remember_debug, help="Show the traceback of an error."
)


def debugging() -> bool:
    return bool(click.get_current_context().meta.get(DEBUG))


def split(values: Iterable[str]) -> list[str]:
    """The values of a repeatable option, each of which may be a comma-separated list."""
    return [part.strip() for value in values for part in value.split(",") if part.strip()]


def completing(names: Callable[[], Iterable[str]]) -> Callable[[click.Context, click.Parameter, str], list[str]]:
    """Shell completion of the last name in a comma-separated list."""

    def complete(ctx: click.Context, param: click.Parameter, typed: str) -> list[str]:
        before, comma, start = typed.rpartition(",")
        return [before + comma + name for name in names() if name.startswith(start)]

    return complete


class Command(click.Command):
    """After the file, a repeatable option also takes its values in a row: ``--raters patient caregiver``."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        options = {name: p for p in self.params if isinstance(p, click.Option) for name in p.opts}
        spelled: list[str] = []
        owed, repeated, has_file = 0, "", False
        for arg in args:
            if owed:
                owed -= 1
            elif option := options.get(arg.partition("=")[0]):
                owed = 0 if option.is_flag else option.nargs - ("=" in arg)
                repeated = option.opts[0] if option.multiple and has_file else ""
            elif arg[:2] in options:  # a short option with its value attached, as in -j1
                repeated = ""
            elif repeated and not arg.startswith(("--", "-h")):
                spelled.append(repeated)
            else:
                has_file = True
            spelled.append(arg)
        return super().parse_args(ctx, spelled)


def subcommand(name: str, *examples: str, **settings: Any) -> Callable[[Callable[..., None]], click.Command]:
    epilog = "\b\nExamples:\n" + "\n".join(f"  hdpsych {name} {example}".rstrip() for example in examples)

    def decorate(function: Callable[..., None]) -> click.Command:
        return debug_option(click.command(name, cls=Command, epilog=epilog, **settings)(function))

    return decorate
