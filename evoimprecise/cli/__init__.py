"""The command line: parse, call, print. Commands import what they need, so --help is quick."""

import gc
import json
import logging
import os
import sys
import threading
from contextlib import suppress
from tempfile import NamedTemporaryFile

import click

from evoimprecise.cli import analyse, cache, check, new, optimize, rank, runs
from evoimprecise.errors import InputError, ModelError, log

_INTERRUPTED = 130


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(package_name="evoimprecise")
def program() -> None:
    """Find the best maintenance policies when parameters are known only as experts' intervals.

    STUDY is a bundled problem's name, a folder or a study file. RUN is the --out folder of an
    optimize. Try: evoimprecise optimize nozzle
    """


for _command in (
    *(optimize.optimize, analyse.evaluate, analyse.prognose, analyse.sensitivity, check.check),
    *(runs.show, runs.choose, runs.report, runs.plot, runs.export),
    *(new.list_problems, new.new, rank.rank, cache.cache),
):
    program.add_command(_command)


def start() -> None:
    """The program's entry. Collecting cycles among the libraries' objects would cost a second."""
    gc.set_threshold(100_000)
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "4")  # or its idle threads spin on our cores
    _keep_standard_output()
    try:
        main()
    except SystemExit as stop:
        if stop.code == _INTERRUPTED and _is_stuck():
            os._exit(_INTERRUPTED)
        raise
    finally:
        if sys.stdout:
            with suppress(OSError):
                sys.stdout.flush()
        sys.stdout = sys.stderr
        gc.freeze()


def _keep_standard_output() -> None:
    """Only `sys.stdout` leads to it from here on: what libraries and children print goes aside."""
    if sys.stdout is not None and sys.stderr is not None:
        encoding, own = sys.stdout.encoding, os.dup(1)
        os.dup2(2, 1)
        sys.stdout = os.fdopen(own, "w", encoding=encoding, buffering=1)


def _is_stuck() -> bool:
    """Whether a thread is in compiled code, which could keep the process from ending."""
    running = [each for each in threading.enumerate() if each.name.startswith("ThreadPool")]
    for thread in running:
        thread.join(1)
    return any(thread.is_alive() for thread in running)


class _Formatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return f"{'note' if record.levelno == logging.INFO else 'warning'}: {record.getMessage()}"


class _Once(logging.Filter):
    """A warning about a table is also a note on the result; one of them will do."""

    def __init__(self) -> None:
        super().__init__()
        self.said: set[str] = set()

    def filter(self, record: logging.LogRecord) -> bool:
        new = record.getMessage() not in self.said
        self.said.add(record.getMessage())
        return new


def main(arguments: list[str] | None = None) -> None:
    handler = logging.StreamHandler() if sys.stderr else logging.NullHandler()
    handler.setFormatter(_Formatter())
    handler.addFilter(_Once())
    log.handlers, log.propagate = [handler], False
    log.setLevel(logging.INFO)
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        program.main(arguments, "evoimprecise", standalone_mode=False)
    except click.exceptions.NoArgsIsHelpError as error:
        _fail(error.format_message(), 2)
    except click.ClickException as error:
        _fail(f"error: {error.format_message()}", 2)
    except click.Abort as abort:
        where = getattr(abort.__cause__, "__notes__", [])[:1]
        words = ["Interrupted.", *where, "The same command carries on from what was saved."]
        _fail(" ".join(words), _INTERRUPTED)
    except InputError as error:
        _fail(f"error: {error}{_saved_inputs(error)}", 2)
    except OSError as error:
        where = os.fsdecode(error.filename) if error.filename else "a file"
        _fail(
            f"error: cannot use {where}: {error.strerror or error}. What was stored is unharmed; "
            "free some space, mend the permissions or choose another place, and run this again.",
            2,
        )
    except MemoryError:
        _fail("error: out of memory; lower --histories, --samples or --budget.", 2)


def _saved_inputs(error: InputError) -> str:
    """A further line, with a file of the inputs that were too many for the message."""
    if isinstance(error, ModelError) and error.inputs:
        with (
            suppress(OSError),
            NamedTemporaryFile("w", prefix="evoimprecise-", suffix=".json", delete=False) as file,
        ):
            json.dump(error.inputs, file, indent=1)
            return f"\n  all its inputs: {file.name}"
    return ""


def _fail(message: str, status: int) -> None:
    click.echo(message, err=True)
    sys.exit(status)
