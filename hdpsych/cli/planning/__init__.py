"""The plans of `hdpsych samplesize`: each checks its inputs, calls the estimators and words the answer."""

from __future__ import annotations

import json
from dataclasses import dataclass
from textwrap import fill

import click

_LINE_LENGTH = 100
"""Fits a terminal as the help does."""


@dataclass(frozen=True)
class Plan:
    inputs: dict[str, object]
    numbers: dict[str, float | None]
    headline: str
    protocol: str
    method: str
    notes: list[str]

    def show(self, as_json: bool) -> None:
        if as_json:
            texts = {"protocol": self.protocol, "method": self.method, "notes": self.notes}
            click.echo(json.dumps({"inputs": self.inputs, **self.numbers, **texts}, indent=2, allow_nan=False))
            return
        paragraphs = [self.headline, f"For a protocol: {self.protocol}", f"Method: {self.method}"]
        paragraphs += [f"Note: {note}" for note in self.notes]
        click.echo("\n\n".join(fill(text, _LINE_LENGTH, break_on_hyphens=False) for text in paragraphs))


def percent(share: float) -> str:
    """A chance is never rounded to a certainty."""
    if share > 0.99:
        return "over 99%"
    if share < 0.01:
        return "under 1%"
    return f"{share:.0%}"
