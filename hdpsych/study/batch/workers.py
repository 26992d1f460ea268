"""Running the samples on this computer's cores. Outcomes are yielded as they come."""

from __future__ import annotations

from collections.abc import Generator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from contextlib import ExitStack, closing

from hdpsych.cores import Worker, usable_cores
from hdpsych.study.batch.task import Outcome, Task, perform

_WAKE_SECONDS = 0.5  # on Windows, Ctrl-C does not end a wait


def on_cores(tasks: list[Task], jobs: int | None) -> Generator[Outcome, None, None]:
    """A worker that dies fails only its own sample, and is replaced."""
    waiting = list(tasks)
    workers = ExitStack()
    running: dict[Future[Outcome], tuple[Task, Worker]] = {}

    def start_next(worker: Worker | None = None) -> None:
        if not waiting:
            return
        worker = worker or workers.enter_context(closing(Worker()))
        try:
            future = worker.submit(perform, waiting[0])
        except BrokenExecutor:  # it has died
            start_next()
        else:
            running[future] = (waiting.pop(0), worker)

    with workers:
        for _ in range(min(jobs or usable_cores(), len(tasks))):
            start_next()
        while running:
            for future in wait(running, _WAKE_SECONDS, FIRST_COMPLETED).done:
                task, worker = running.pop(future)
                died = isinstance(future.exception(), BrokenExecutor)
                outcome = Outcome.died(task.name) if died else future.result()
                start_next(None if died else worker)
                yield outcome
