"""Runs the tasks of a simulation in this thread, or on threads."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from typing import Any

from evoimprecise.models.forms import BoundModel

Task = Callable[[BoundModel], Any]


def thread_count() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    wanted = os.environ.get("NUMBA_NUM_THREADS", "")
    return max(int(wanted), 1) if wanted.isdecimal() else cores or 1


def idle_cores_note(model: BoundModel) -> str:
    """How to use the other cores; empty if the model does, or there are none."""
    cores = thread_count()
    if model.batched or cores == 1:
        return ""
    return (
        f"This model runs on one of {cores} cores. --workers {cores} uses them all, and so does "
        'form = "compiled", which is also far quicker.'
    )


class LocalRunner:
    """Batch and compiled models run on threads. The others are not assumed to be safe on them."""

    def __init__(self, model: BoundModel) -> None:
        self.model = model
        self.width = thread_count() if model.batched else 1

    def map(self, tasks: Sequence[Task]) -> Iterator[Any]:
        # Compiled code cannot be interrupted, so it stays off the thread that hears Ctrl-C.
        if (self.width == 1 or len(tasks) == 1) and self.model.form != "compiled":
            yield from (task(self.model) for task in tasks)
            return
        pool = ThreadPoolExecutor(self.width)
        try:
            yield from pool.map(lambda task: task(self.model), tasks)
        except KeyboardInterrupt:
            pool.shutdown(wait=False, cancel_futures=True)
            raise
        except BaseException:
            pool.shutdown(cancel_futures=True)
            raise
        pool.shutdown()

    def as_they_return(self, tasks: Sequence[Task]) -> Iterator[Any]:
        """The results in the order in which they are ready."""
        if not self.model.batched:
            yield from self.map(tasks)
            return
        pool = ThreadPoolExecutor(self.width)
        try:
            for future in as_completed([pool.submit(task, self.model) for task in tasks]):
                yield future.result()
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
