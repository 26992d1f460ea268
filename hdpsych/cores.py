"""Worker processes, for the samples of a batch and the figures of a report. No result depends on their number."""

from __future__ import annotations

import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import ExitStack, closing, contextmanager, suppress
from importlib import import_module
from multiprocessing import Pipe, resource_tracker
from typing import Any, TypeVar

from hdpsych.libraries import ONE_BLAS_THREAD

Result = TypeVar("Result")


def usable_cores() -> int:
    """The cores that this process may use. ``HDPSYCH_CORES`` lowers their number."""
    from joblib import cpu_count

    allowed: int = cpu_count()
    asked = os.environ.get("HDPSYCH_CORES", "")
    return max(1, min(allowed, int(asked))) if asked.isdecimal() else allowed


def _start_worker(lifeline: Any) -> None:
    """The command alone answers Ctrl-C. If it is killed, the system closes its end of the pipe, and the worker ends."""

    def watch() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv_bytes()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _ctrl_c_held_back() -> Iterator[None]:
    """A worker started in this block inherits it, and so prints no traceback if Ctrl-C comes while it loads."""
    if sys.platform == "win32":
        yield
    else:
        resource_tracker.ensure_running()  # starting it would lift the block
        before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        try:
            yield
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, before)


class Worker:
    """One process, which makes its calls in turn. In a pool of several, one death would fail every running call."""

    def __init__(self) -> None:
        from joblib.externals.loky import ProcessPoolExecutor

        self._pipe = lifeline, _ = Pipe(duplex=False)
        self._pool = ProcessPoolExecutor(1, initializer=_start_worker, initargs=(lifeline,), env=ONE_BLAS_THREAD)

    def submit(self, function: Callable[..., Result], *arguments: object) -> Future[Result]:
        """Raises ``BrokenExecutor`` if the process has died."""
        with _ctrl_c_held_back():
            future: Future[Result] = self._pool.submit(function, *arguments)
        return future

    def close(self) -> None:
        self._pool.shutdown(kill_workers=True)
        for end in self._pipe:
            end.close()


def _load(modules: Sequence[str]) -> None:
    for name in modules:
        import_module(name)


@contextmanager
def spare_worker(modules: Sequence[str]) -> Iterator[Worker | None]:
    """A worker that imports ``modules`` while it waits for work, or None if there is no core to spare."""
    with ExitStack() as stack:
        worker = None
        if usable_cores() > 1:
            with suppress(OSError):  # as where the system allows no further process
                worker = stack.enter_context(closing(Worker()))
                worker.submit(_load, modules)
        yield worker


def shared(calls: Sequence[Callable[[], Result]], worker: Worker | None) -> list[Result]:
    """The results of calls without side effects. The worker starts at the first, and this process at the last.

    This process never waits: it makes any call that the worker has not finished, and so meets any error itself.
    """
    waiting = deque(range(len(calls)))
    results: dict[int, Result] = {}

    def feed(worker: Worker) -> None:
        with suppress(Exception):  # which ends this when no call is waiting, too
            while True:
                index = waiting.popleft()
                results[index] = worker.submit(calls[index]).result()

    if worker:
        threading.Thread(target=feed, args=(worker,), daemon=True).start()
    for index in reversed(range(len(calls))):
        with suppress(ValueError):  # the worker has taken it
            waiting.remove(index)
        if index not in results:
            results[index] = calls[index]()
    return [results[index] for index in range(len(calls))]
