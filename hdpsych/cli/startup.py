"""Settings that make the command start sooner. They hold for a whole process, so the Python API never applies them."""

from __future__ import annotations

import os
import re
from contextlib import suppress
from itertools import pairwise
from pathlib import Path

from hdpsych.cores import ONE_BLAS_THREAD
from hdpsych.libraries import tidy_memory_seldom
from hdpsych.library_process import SLOW_LIBRARIES

_BY_OPTION = {
    ("estimator", "ml"): "semopy",
    ("extraction", "ml"): "statsmodels.multivariate.factor",
}
"""The slow libraries that a value of an option brings in."""


def prepare_process() -> None:
    """To be called before numpy is imported."""
    # Analyses use one BLAS thread, so starting the others is wasted.
    os.environ.update(ONE_BLAS_THREAD | os.environ)
    # pydantic would otherwise read the metadata of every installed package, in search of plugins.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")
    tidy_memory_seldom()


def expected_libraries(arguments: list[str]) -> tuple[list[str], list[str]]:
    """A guess at the slow libraries that a command will need: those to import at once, and those that can wait.

    It is made before anything that could read the study file properly is imported. A wrong guess costs only time.
    """
    if arguments[0] == "demo":
        return ["pingouin", "factor_analyzer"], []
    words = _words_of(arguments)
    by_analysis = [SLOW_LIBRARIES[word] for word in words if word in SLOW_LIBRARIES]
    by_option = [_BY_OPTION[pair] for pair in pairwise(words) if pair in _BY_OPTION]
    libraries = list(dict.fromkeys([*by_analysis, *by_option]))
    if "bank" in words:  # It begins with an EFA, and then has long work that needs no library.
        return [SLOW_LIBRARIES["bank"]], [name for name in libraries if name != SLOW_LIBRARIES["bank"]]
    return libraries, []


def _words_of(arguments: list[str]) -> list[str]:
    """The words that say which analyses a command will run, and with which options."""
    command, *rest = arguments
    if command != "run":
        flags = " ".join(rest).partition("--")[2]
        return [command, *(word for word in re.findall(r"\w+", flags) if word not in SLOW_LIBRARIES)]
    words = []
    for path in map(Path, rest):
        with suppress(OSError, ValueError):
            if path.suffix.lower() in {".yaml", ".yml"} and path.is_file():
                text = re.sub("#.*", "", path.read_text(encoding="utf-8", errors="replace"))
                words += re.findall(r"\w+", text.partition("analyses:")[2])
    return words
