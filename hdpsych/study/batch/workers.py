"""Running the samples on this computer's cores. Outcomes are yielded as they come."""

from __future__ import annotations

import os
import signal
import sys
import threading
from collections.abc import Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, wait
from contextlib import contextmanager, suppress
from multiprocessing import Pipe, resource_tracker
from typing import Any

from hdpsych.libraries import ONE_BLAS_THREAD
from hdpsych.study.batch.task import Outcome, Task, perform

_WAKE_SECONDS = 0.5  # on Windows, Ctrl-C does not end a wait


def usable_cores() -> int:
    """The cores that this process may use. ``HDPSYCH_CORES`` lowers their number."""
    from joblib import cpu_count

    allowed: int = cpu_count()
    asked = os.environ.get("HDPSYCH_CORES", "")
    return max(1, min(allowed, int(asked))) if asked.isdecimal() else allowed


def _start_worker(lifeline: Any) -> None:
    """The batch alone answers Ctrl-C. If it is killed, the system closes its end of the pipe, and the worker ends."""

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


def on_cores(tasks: list[Task], jobs: int | None) -> Generator[Outcome, None, None]:
    """Each worker has a pool of its own: in one shared pool, a worker's death would fail every running task."""
    from joblib.externals.loky import BrokenProcessPool, ProcessPoolExecutor

    lifeline, our_end = Pipe(duplex=False)
    waiting = list(tasks)
    pools: list[Any] = []
    running: dict[Any, tuple[Task, Any]] = {}

    def start_next(pool: Any = None) -> None:
        if not waiting:
            return
        if pool is None:
            pool = ProcessPoolExecutor(1, initializer=_start_worker, initargs=(lifeline,), env=ONE_BLAS_THREAD)
            pools.append(pool)
        try:
            with _ctrl_c_held_back():
                future = pool.submit(perform, waiting[0])
        except BrokenProcessPool:  # its worker died between two samples
            start_next()
        else:
            running[future] = (waiting.pop(0), pool)

    try:
        for _ in range(min(jobs or usable_cores(), len(tasks))):
            start_next()
        while running:
            for future in wait(running, _WAKE_SECONDS, FIRST_COMPLETED).done:
                task, pool = running.pop(future)
                try:
                    outcome = future.result()
                except BrokenProcessPool:
                    outcome, pool = Outcome.died(task.name), None
                start_next(pool)
                yield outcome
    finally:
        for pool in pools:
            pool.shutdown(kill_workers=True)
        our_end.close()
        lifeline.close()
