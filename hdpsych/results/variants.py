"""The variants of a study: the user's own, and those that the data call for."""

from typing import Literal

OptionVariant = Literal["every_answer", "everyone", "without_extremes"]
"""An analysis is run again with other options."""
