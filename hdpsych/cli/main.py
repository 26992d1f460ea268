"""The `hdpsych` command. It imports a subcommand only to run it, so that help is instant."""

from __future__ import annotations

import gc
import io
import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any

import click
from click.shell_completion import CompletionItem

from hdpsych.analyses import SUMMARIES
from hdpsych.cli.command import DEBUG, Status, debug_option
from hdpsych.errors import InputError, MissingGlyphsWarning
from hdpsych.libraries import ONE_BLAS_THREAD
from hdpsych.version import __version__

COMMANDS = {
    "demo": "Write simulated HD studies and their reports.",
    "samplesize": "Plan a study: how many people it needs, or its power.",
    "init": "Draft a commented study file from a data file.",
    "check": "Check a study file and its data, and run nothing.",
    "run": "Run a study and write its results and report.",
    "score": "Write the scores of every row.",
    "report": "Rebuild a report from its results.json.",
    "compare": "Show two sets of results side by side.",
    "batch": "Run a study on many samples, and see whether it replicates.",
    "instruments": "List the built-in instruments, or show one.",
    "criteria": "List the built-in criteria, or show one.",
    "statistics": "List the statistics of each analysis, with their meanings.",
    "schema": "Print the study file's JSON Schema.",
    "completion": "Print a shell's completion script.",
}


@contextmanager
def _plain_warnings() -> Iterator[None]:
    """A warning about a report file is printed like a notice, without Python's file name and line."""
    usual = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *where: Any, **more: Any) -> None:
        if category is MissingGlyphsWarning:
            click.echo(f"{click.style('Warning', fg='yellow')}: {message}", err=True)
        else:
            usual(message, category, *where, **more)

    with warnings.catch_warnings(action="default", category=MissingGlyphsWarning):
        warnings.showwarning = show
        yield


def _interrupted(error: BaseException | None) -> bool:
    """A library may turn Ctrl-C into an error of its own, above all while it is imported."""
    return error is not None and (isinstance(error, KeyboardInterrupt) or _interrupted(error.__context__))


class Suite(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return [*COMMANDS, *SUMMARIES]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        command: click.Command | None = None
        if cmd_name in COMMANDS:
            command = import_module(f"hdpsych.cli.{cmd_name}").command
        elif cmd_name in SUMMARIES:
            command = import_module("hdpsych.cli.analysis").analysis_command(cmd_name)
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for title, summaries in (("Commands", COMMANDS), ("One analysis, on a study file or a data file", SUMMARIES)):
            with formatter.section(title):
                formatter.write_dl(list(summaries.items()))

    def shell_complete(self, ctx: click.Context, incomplete: str) -> list[CompletionItem]:
        """click would import every command for its help."""
        summaries = COMMANDS | SUMMARIES
        names = [CompletionItem(name, help=summaries[name]) for name in summaries if name.startswith(incomplete)]
        return names + click.Command.shell_complete(self, ctx, incomplete)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            with _plain_warnings():
                return super().invoke(ctx)
        except (click.ClickException, click.exceptions.Exit, BrokenPipeError):
            raise
        except (Exception, KeyboardInterrupt) as error:
            if _interrupted(error):
                click.echo("\nInterrupted.", err=True)
                ctx.exit(Status.INTERRUPTED)
            if ctx.meta.get(DEBUG):
                raise
            if isinstance(error, InputError):
                click.echo(f"Error: {error}", err=True)
                ctx.exit(Status.BAD_INPUT)
            click.echo(f"Error: hdpsych met an internal error ({error!r}).\nRerun with --debug to see where.", err=True)
            ctx.exit(Status.FAILED)


@click.group(
    cls=Suite,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    epilog="\b\nExamples:\n  hdpsych demo\n  hdpsych run study.yaml\n"
    "  hdpsych reliability answers.csv --items 'R1..R29' --range 1 5",
)
@click.version_option(__version__, prog_name="hdpsych")
@debug_option
def main() -> None:
    """Validate a patient-reported or clinical scale: from a file of answers to a report fit for a journal."""


def _print_any_character() -> None:
    """Windows gives files and pipes an encoding such as cp1252, which has no α or ≥. They get UTF-8, as elsewhere."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            keep_encoding = stream.isatty() or os.environ.get("PYTHONIOENCODING")
            stream.reconfigure(encoding=stream.encoding if keep_encoding else "utf-8", errors="backslashreplace")


def program() -> None:
    """The entry point of a process."""
    # Analyses use one BLAS thread, so starting the others is wasted.
    os.environ.update(ONE_BLAS_THREAD | os.environ)
    # pydantic would otherwise read the metadata of every installed package, in search of plugins.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")
    # A run makes many lasting objects and little garbage. By default a twentieth of its time goes on looking for some.
    gc.set_threshold(100_000)
    _print_any_character()
    try:
        # On Windows click would replace a pattern of items, such as q*, by the names of files.
        main(prog_name="hdpsych", windows_expand_args=False)
    finally:
        gc.freeze()  # or Python would search them all once more as it exits
