"""Runs a task in a process of its own, which is killed if it passes a time limit."""

import atexit
import os
import pickle
import queue
import shutil
import signal
import subprocess
import sys
import sysconfig
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from typing import IO, Any

from evoimprecise.errors import InputError, ModelError
from evoimprecise.models import folders
from evoimprecise.models.forms import BoundModel
from evoimprecise.propagation.runners import Task
from evoimprecise.study.variables import Design

_idle: list["_Process"] = []


def within_limit(seconds: float, design: Design, task: Task, job: str, model: BoundModel) -> Any:
    """The task's result. Starting, importing and compiling do not count towards the limit."""
    import cloudpickle

    process = _process_for(job)
    try:
        result = process.run((cloudpickle.dumps(model), task), seconds)
    except BaseException as error:
        process.stop()
        if isinstance(error, queue.Empty):
            what = f"the design was stopped at the time limit of {seconds:g} s; raise --time-limit"
            raise model.fault(f"{what}, or mend the model.", design, None) from None
        if isinstance(error, EOFError | BrokenPipeError):
            raise model.fault("the model ended or crashed its process.", design, None) from None
        raise
    _idle.append(process)
    if isinstance(result, InputError):
        raise result
    return result


def _process_for(job: str) -> "_Process":
    """Another job's process may have an old working folder, environment or modules."""
    with suppress(IndexError):
        while (process := _idle.pop()).job != job:
            process.stop()
        return process
    return _Process(job)


class _Process:
    def __init__(self, job: str) -> None:
        self.job = job
        self.folder = folders.for_one_call()  # for what a killed model leaves behind
        environment = dict.fromkeys(("TMPDIR", "TEMP", "TMP"), str(self.folder))
        # With -P and Python's own modules first, a user's random.py cannot stand in for one.
        path = [sysconfig.get_path("stdlib"), *(each or os.curdir for each in sys.path)]
        environment["PYTHONPATH"] = os.pathsep.join(path)
        self.child = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | environment,
            start_new_session=True,
        )
        self.messages: queue.Queue[Any] = queue.Queue()
        arguments = (self.child.stdout, self.messages, lambda: self.messages.put(("ended", None)))
        threading.Thread(target=_forward, args=arguments, daemon=True).start()
        atexit.register(self.stop)

    def run(self, request: Any, seconds: float) -> Any:
        assert self.child.stdin
        pickle.dump(request, self.child.stdin)
        self.child.stdin.flush()
        counting = False
        while True:
            started = time.monotonic()
            kind, content = self.messages.get(timeout=max(seconds, 0) if counting else None)
            seconds -= time.monotonic() - started if counting else 0
            if kind == "ended":
                raise EOFError
            if kind == "result":
                return content
            counting = content

    def stop(self) -> None:
        if self.child.returncode is None:
            _kill_with_children(self.child.pid)
            self.child.kill()  # in case that failed
            self.child.wait()
        shutil.rmtree(self.folder, ignore_errors=True)


def _kill_with_children(process: int) -> None:
    """It may fail without a word: `taskkill` can be missing, denied or stuck."""
    with suppress(OSError, subprocess.TimeoutExpired):
        if sys.platform == "win32":
            command = ["taskkill", "/F", "/T", "/PID", str(process)]
            subprocess.run(command, capture_output=True, timeout=10)
        else:
            os.killpg(process, signal.SIGKILL)


def _end_this_process() -> None:
    _kill_with_children(os.getpid())
    os._exit(1)


def _forward(pipe: IO[bytes], messages: "queue.Queue[Any]", at_end: Callable[[], None]) -> None:
    with suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            messages.put(pickle.load(pipe))
    at_end()


def _serve() -> None:
    """The child. It dies with its parent, and what the model prints goes to standard error."""
    from numba.core import event

    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout, lock = sys.stderr, threading.Lock()

    def send(kind: str, content: Any) -> None:
        with lock:
            pickle.dump((kind, content), answers)
            answers.flush()

    class Compiling(event.Listener):
        depth = 0

        def on_start(self, event: Any) -> None:
            self.depth += 1
            if self.depth == 1:
                send("counting", False)

        def on_end(self, event: Any) -> None:
            self.depth -= 1
            if self.depth == 0 and counting.is_set():
                send("counting", True)

    counting = threading.Event()
    event.register("numba:compiler_lock", Compiling())
    waiting: queue.Queue[Any] = queue.Queue()
    arguments = (requests, waiting, _end_this_process)
    threading.Thread(target=_forward, args=arguments, daemon=True).start()
    loaded = lru_cache(maxsize=4)(pickle.loads)
    while True:
        packed, task = waiting.get()
        try:
            model = loaded(packed)
            model.load()
            counting.set()
            send("counting", True)
            result = task(model)
        except InputError as error:
            result = (ModelError if isinstance(error, ModelError) else InputError)(str(error))
        counting.clear()
        send("result", result)


if __name__ == "__main__":
    _serve()
