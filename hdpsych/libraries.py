"""Using other libraries without changing the settings of the program that called hdpsych.

Importing scipy or statsmodels adds warnings filters. semopy logs through the root logger, even on import, whereupon
Python gives that logger a handler and the caller's own ``logging.basicConfig`` does nothing.
"""

from __future__ import annotations

import gc
import logging
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from types import ModuleType
from typing import Any

_UNUSED_PARTS_OF_NUMPY = ("f2py", "testing", "ctypeslib")
"""scipy imports every part of numpy, even its Fortran wrapper and its testing tools."""

_UNUSED_BY_LIBRARY = {"factor_analyzer": "pandas", "pingouin": "seaborn"}
"""factor_analyzer imports pandas, and pingouin seaborn, only for functions that hdpsych does not call."""

_KEPT_BYTES = 30_000_000
"""Once a block of this size has been freed, Linux's C library reuses smaller ones instead of returning them to the
system, from which each temporary array would have to be fetched anew."""


@contextmanager
def settings_kept() -> Iterator[None]:
    """Every function of the Python API runs within this, which covers whatever is first imported on the way."""
    placeholder = logging.NullHandler()  # Python sets up logging only if the root logger has no handler
    logging.root.addHandler(placeholder)
    try:
        with warnings.catch_warnings():
            yield
    finally:
        logging.root.removeHandler(placeholder)


def library(name: str) -> Any:
    """Import a module, and leave logging and the warnings filters as they were."""
    with settings_kept():
        return import_module(name)


@contextmanager
def logs_held_back() -> Iterator[None]:
    """For work whose faults hdpsych finds and reports itself."""
    previous_level = logging.root.manager.disable
    logging.disable(logging.CRITICAL)
    try:
        with settings_kept():
            yield
    finally:
        logging.disable(previous_level)


@contextmanager
def quick_imports() -> Iterator[None]:
    """Only for a process of hdpsych's own. What is imported lasts, so the garbage collector need never look at it."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def tidy_memory_seldom() -> None:
    """Only for a process of hdpsych's own. It makes many objects and little garbage, so the collector can rest."""
    gc.set_threshold(100_000)
    bytes(_KEPT_BYTES)


def _stand_in(name: str) -> ModuleType:
    """A module that imports the real one when something in it is first asked for."""
    module = ModuleType(name)

    def real(attribute: str) -> Any:
        if sys.modules.get(name) is module:
            del sys.modules[name]
        return getattr(import_module(name), attribute)

    vars(module)["__getattr__"] = real
    return module


def postpone_unused_numpy() -> None:
    """Only for a process of hdpsych's own, and before scipy is imported."""
    numpy_names = vars(import_module("numpy"))
    for part in _UNUSED_PARTS_OF_NUMPY:
        numpy_names.setdefault(part, _stand_in(f"numpy.{part}"))


def import_sparingly(name: str) -> None:
    """Only for a process of hdpsych's own. What the library imports in vain is left until something does use it."""
    with quick_imports():
        postpone_unused_numpy()
        unused = _UNUSED_BY_LIBRARY.get(name)
        if unused is None or unused in sys.modules:
            library(name)
            return
        stand_in = sys.modules[unused] = _stand_in(unused)
        try:
            library(name)
        finally:
            if sys.modules.get(unused) is stand_in:
                del sys.modules[unused]
