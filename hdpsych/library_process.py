"""A second process, for the spare core. It imports the slowest libraries while the command does other work.

It then makes the calls that need them (``uses``), and takes any other work that it has time for (``Offer``).
Only the command line starts it. Without it, or if anything goes wrong in it, a call is made in the usual way.
"""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import wraps
from typing import IO, Any, Generic, ParamSpec, TypeVar, cast

from hdpsych.cores import ONE_BLAS_THREAD, one_core, usable_cores
from hdpsych.libraries import import_sparingly, tidy_memory_seldom

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

SLOW_LIBRARIES = {"efa": "factor_analyzer", "bank": "factor_analyzer", "icc": "pingouin", "groups": "pingouin"}
"""By type of analysis. Each takes a second or more to import."""

_PROGRAM = "import sys; sys.path[:] = sys.argv[1:]; from hdpsych.library_process import serve; serve()"


class _Process:
    """Requests wait in a queue, from which one thread passes them on and collects the replies."""

    def __init__(self, libraries: Sequence[str], later: Sequence[str]) -> None:
        self.process = subprocess.Popen(
            [sys.executable, "-c", _PROGRAM, *sys.path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | ONE_BLAS_THREAD,
        )
        self._requests, self._replies = cast(IO[bytes], self.process.stdin), cast(IO[bytes], self.process.stdout)
        self._queue = ThreadPoolExecutor(1)
        self.libraries = [*libraries, *later]
        self.imports: dict[str, Future[bytes | None]] = {}
        self.load(libraries)

    def load(self, libraries: Sequence[str]) -> None:
        for name in libraries:
            if name not in self.imports:
                self.imports[name] = self.submit(_request(import_sparingly, name))

    def is_importing(self) -> bool:
        return not all(reply.done() for reply in self.imports.values())

    def submit(self, request: bytes) -> Future[bytes | None]:
        """Join the queue. The reply will be the pickled result, or None if there is none."""
        return self._queue.submit(self._exchange, request)

    def _exchange(self, request: bytes) -> bytes | None:
        with suppress(OSError, EOFError, pickle.UnpicklingError):
            pickle.dump(request, self._requests)
            self._requests.flush()
            return cast(bytes | None, pickle.load(self._replies))
        return None

    def stop(self) -> None:
        self.process.kill()
        self.process.wait()
        self._queue.shutdown(cancel_futures=True)
        self._replies.close()
        with suppress(OSError):
            self._requests.close()


_running: ContextVar[_Process | None] = ContextVar("library_process", default=None)


@contextmanager
def library_process(libraries: Sequence[str], later: Sequence[str] = ()) -> Iterator[None]:
    """Have these libraries imported on a spare core, for the calls made within the block.

    Those in ``later`` are imported after the first call to any library, so that it need not wait for them.
    """
    process = None
    if libraries and usable_cores() > 1:
        with suppress(OSError):
            process = _Process(libraries, later)
    token = _running.set(process)
    try:
        yield
    finally:
        _running.reset(token)
        if process:
            process.stop()


def is_loaded_elsewhere(name: str) -> bool:
    """Whether the second process has this library, and could answer at once."""
    process = _running.get()
    return process is not None and name in process.imports and not process.is_importing()


def uses(name: str) -> Callable[[Callable[Arguments, Result]], Callable[Arguments, Result]]:
    """Marks a function that needs a slow library and has no side effects, so that the second process may call it.

    Every slow library brings scipy with it, but a part of scipy is not worth waiting for.
    """

    def mark(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
        @wraps(function)
        def call(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
            request = _request(call, *arguments, **keywords)
            process, reply = _running.get(), None
            if process and name in process.libraries:
                # The queue keeps this order: its own library, the call, and only then the libraries that can wait.
                process.load([name])
                awaited = process.submit(request)
                process.load(process.libraries)
                reply = awaited.result()
            elif process and name == "scipy" and not process.is_importing():
                reply = process.submit(request).result()
            return cast(Result, pickle.loads(reply or _answer(request)))

        vars(call)["unmarked"] = function
        return call

    return mark


class Offer(Generic[Result]):
    """A call without side effects, for the second process, if there is one, to make after its earlier work."""

    def __init__(self, function: Callable[..., Result], *arguments: object) -> None:
        process = _running.get()
        self._reply = process.submit(_request(function, *arguments)) if process else None

    def result(self, otherwise: Callable[[], Result], wait: bool = False) -> Result:
        """``otherwise`` gives the same result here. It is used if the call has not begun, unless told to ``wait``."""
        reply = None
        if self._reply and (wait or not self._reply.cancel()):
            reply = self._reply.result()
        # Pickled on either route, for the reason given in `_request`.
        return cast(Result, pickle.loads(reply or pickle.dumps(otherwise())))


def _request(function: Callable[..., Any], /, *arguments: object, **keywords: object) -> bytes:
    """Arrays are pickled on either route. They then lie alike in memory, and so are summed in the same order."""
    return pickle.dumps((function, arguments, keywords))


def _answer(request: bytes) -> bytes:
    function, arguments, keywords = pickle.loads(request)
    unmarked = getattr(function, "unmarked", function)
    return pickle.dumps(unmarked(*arguments, **keywords))


def _answer_if_untroubled(request: bytes) -> bytes | None:
    """An error or a warning is left for the command to meet itself, when it repeats the call."""
    with suppress(Exception), warnings.catch_warnings(record=True, action="always") as raised:
        reply = _answer(request)
        return None if raised else reply
    return None


def serve() -> None:
    """The second process. If the command is killed, the system closes its pipes, and this ends too."""
    replies, sys.stdout = sys.stdout.buffer, sys.stderr
    tidy_memory_seldom()
    with one_core(), suppress(EOFError, OSError):
        while True:
            pickle.dump(_answer_if_untroubled(pickle.load(sys.stdin.buffer)), replies)
            replies.flush()
