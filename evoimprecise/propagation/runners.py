"""Runs the tasks of a simulation in this thread, on threads, or on a Dask cluster."""

import logging
import os
import pickle
import signal
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import lru_cache, partial
from typing import Any

from evoimprecise.errors import InputError, log
from evoimprecise.models.forms import BoundModel

Task = Callable[[BoundModel], Any]

# Dask's self-monitoring takes a twentieth of a worker's time from a pure-Python model.
_QUIET = {
    "distributed.worker.profile.enabled": False,
    "distributed.worker.memory.monitor-interval": "2s",
    "distributed.admin.tick.interval": "1s",
    "distributed.admin.system-monitor.interval": "10s",
}


def thread_count() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    wanted = os.environ.get("NUMBA_NUM_THREADS", "")
    return max(int(wanted), 1) if wanted.isdecimal() else cores or 1


class LocalRunner:
    """Batch models run on threads. The other forms are not assumed to be safe on them."""

    def __init__(self, model: BoundModel) -> None:
        self.model = model
        self.width = thread_count() if model.form == "batch" else 1

    def map(self, tasks: Sequence[Task]) -> Iterator[Any]:
        if self.width == 1 or len(tasks) == 1:
            yield from (task(self.model) for task in tasks)
            return
        pool = ThreadPoolExecutor(self.width)
        try:
            yield from pool.map(lambda task: task(self.model), tasks)
        finally:
            pool.shutdown(cancel_futures=True)


class DaskRunner:
    """The model travels inside a task, so the scheduler can send it again if a worker dies."""

    def __init__(self, model: BoundModel, client: Any) -> None:
        import cloudpickle

        self.client = client
        self.packed = client.submit(partial(bytes, cloudpickle.dumps(model)), pure=False)

    @property
    def width(self) -> int:
        return max(sum(self.client.nthreads().values()), 1)

    def map(self, tasks: Sequence[Task]) -> Iterator[Any]:
        packed = [pickle.dumps(task) for task in tasks]
        futures = deque(self.client.map(_on_worker, packed, model=self.packed, pure=False))
        try:
            while futures:
                yield self._result(futures[0])
                futures.popleft()
        finally:
            if futures and self.client.status == "running":
                self.client.cancel(list(futures))

    def _result(self, future: Any) -> Any:
        from distributed import CancelledError, KilledWorker

        while True:
            try:
                result = future.result(timeout=20)
            except TimeoutError:
                if not self.client.nthreads():
                    log.warning("the Dask scheduler has no workers; waiting for one to join.")
            except (KilledWorker, CancelledError, ImportError) as error:
                raise InputError(
                    f"the Dask cluster gave up a task ({error}). Check that the scheduler runs and "
                    "that its workers have evoimprecise and enough memory, then run this again."
                ) from None
            else:
                if isinstance(result, InputError):
                    raise result
                return result


_loaded = lru_cache(maxsize=4)(pickle.loads)


def _on_worker(task: bytes, model: bytes) -> Any:
    try:
        return pickle.loads(task)(_loaded(model))
    except InputError as error:
        return type(error)(str(error))  # its cause may be of a class that only the model knows


def _ignore_interrupts() -> None:
    """Ctrl-C reaches the workers too. This process stops them, without their tracebacks."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)


@contextmanager
def cluster(workers: int | None, scheduler: str | None) -> Iterator[Any]:
    """A Dask client on new local workers or on a running scheduler; None if neither is asked."""
    if workers is None and scheduler is None:
        yield None
        return
    if workers is not None and scheduler is not None:
        raise InputError("give either --workers or --scheduler, not both.")
    if scheduler is not None and not scheduler.strip():
        raise InputError("--scheduler is empty; give an address, such as tcp://HOST:8786.")
    try:
        import dask
        from distributed import Client, LocalCluster
    except ImportError:
        raise InputError(
            'workers need Dask; install it with: pip install "dask[distributed]"'
        ) from None
    if workers is not None:
        with (
            dask.config.set(_QUIET),
            LocalCluster(
                n_workers=workers,
                threads_per_worker=1,
                host="127.0.0.1",
                dashboard_address="127.0.0.1:0",
                scheduler_kwargs={"dashboard": False},
                silence_logs=logging.CRITICAL,
            ) as local,
            Client(local) as client,
        ):
            client.run(_ignore_interrupts)
            yield client
        return
    try:
        client = Client(scheduler, timeout=10)
    except (OSError, ValueError) as error:
        raise InputError(
            f"no Dask scheduler answers at {scheduler!r} ({error}); start one, or correct the "
            "address, which looks like tcp://HOST:8786."
        ) from None
    with client:
        yield client
