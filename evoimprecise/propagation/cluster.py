"""Runs the tasks of a simulation on a Dask cluster."""

import logging
import pickle
import queue
import signal
import threading
import uuid
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from functools import cache, lru_cache, partial
from importlib.metadata import version
from typing import Any

from evoimprecise.errors import InputError, log
from evoimprecise.models.forms import BoundModel
from evoimprecise.propagation.runners import Task

# Dask's self-monitoring takes a twentieth of a worker's time from a pure-Python model.
_QUIET = {
    "distributed.worker.profile.enabled": False,
    "distributed.worker.memory.monitor-interval": "2s",
    "distributed.admin.tick.interval": "1s",
    "distributed.admin.system-monitor.interval": "10s",
}
_PATIENCE_SECONDS = 20


class DaskRunner:
    """The model travels inside a task, so the scheduler can send it again if a worker dies."""

    def __init__(self, model: BoundModel, client: Any) -> None:
        import cloudpickle

        self.client = client
        # The random name makes a worker load the model anew, as this process did.
        parcel = cloudpickle.dumps((replace(model, code=model.code.packed()), uuid.uuid4()))
        self.model = client.submit(partial(bytes, parcel), pure=False)

    @property
    def width(self) -> int:
        return max(sum(self.client.nthreads().values()), 1)

    def map(self, tasks: Sequence[Task]) -> Iterator[Any]:
        with self._submitted(tasks) as futures:
            while futures:
                yield self._result(futures[0])
                futures.popleft()

    def as_they_return(self, tasks: Sequence[Task]) -> Iterator[Any]:
        """The results in the order in which they are ready."""
        ready: queue.Queue[Any] = queue.Queue()
        with self._submitted(tasks) as futures:
            for future in futures:
                future.add_done_callback(ready.put)
            while futures:
                try:
                    future = ready.get(timeout=_PATIENCE_SECONDS)
                except queue.Empty:
                    self._warn_if_deserted()
                    continue
                yield self._result(future)
                futures.remove(future)

    @contextmanager
    def _submitted(self, tasks: Sequence[Task]) -> Iterator[deque[Any]]:
        """Their futures. Those that are left at the end are cancelled."""
        packed = [pickle.dumps(task) for task in tasks]
        futures = deque(self.client.map(_errand(), packed, model=self.model, pure=False))
        try:
            yield futures
        finally:
            if futures and self.client.status == "running":
                self.client.cancel(list(futures))

    def _warn_if_deserted(self) -> None:
        if not self.client.nthreads():
            log.warning("the Dask scheduler has no workers; waiting for one to join.")

    def _result(self, future: Any) -> Any:
        from distributed import CancelledError, KilledWorker

        while True:
            try:
                theirs, packed = future.result(timeout=_PATIENCE_SECONDS)
            except TimeoutError:
                self._warn_if_deserted()
            except (KilledWorker, CancelledError, ImportError) as error:
                raise InputError(
                    f"the Dask cluster gave up a task ({error}). Check that the scheduler runs and "
                    "that its workers have enough memory and the model's packages, then run this "
                    "again."
                ) from None
            else:
                _compare(theirs)
                if isinstance(result := pickle.loads(packed), InputError):
                    raise result
                return result


@cache
def _versions() -> tuple[tuple[str, str], ...]:
    return tuple((name, version(name)) for name in ("evoimprecise", "numpy", "scipy", "numba"))


@cache
def _compare(theirs: tuple[tuple[str, str], ...]) -> None:
    for (name, here), (_, there) in zip(_versions(), theirs, strict=False):
        if there != here and name == "evoimprecise":
            raise InputError(
                f"this process has evoimprecise {here}, and a Dask worker has {there}; install "
                f"{here} on every worker."
            )
        if there != here:
            log.warning(
                "this process has %s %s, and a Dask worker has %s; their results may differ.",
                *(name, here, there),
            )


def _errand() -> Callable[[bytes, bytes], Any]:
    """A function that is sent by value, so that the scheduler needs nothing of this package."""
    wanted = _versions()[0][1]

    def errand(task: bytes, model: bytes) -> Any:
        from importlib import import_module, metadata

        try:
            found = metadata.version("evoimprecise")
            if found == wanted:
                return import_module("evoimprecise.propagation.cluster").on_worker(task, model)
        except ImportError as error:
            found = f"none that it can import ({error})"
        return (("evoimprecise", found),), b""

    return errand


_loaded = lru_cache(maxsize=4)(pickle.loads)
_one_at_a_time = threading.Lock()


def on_worker(task: bytes, parcel: bytes) -> tuple[Any, bytes]:
    try:
        model, _ = _loaded(parcel)
        with nullcontext() if model.batched else _one_at_a_time:
            result = pickle.loads(task)(model)
    except InputError as error:
        result = type(error)(str(error))  # its cause may be of a class that only the model knows
    except ImportError as error:
        result = InputError(f"a Dask worker cannot load the model ({error}); install that there.")
    return _versions(), pickle.dumps(result)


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
