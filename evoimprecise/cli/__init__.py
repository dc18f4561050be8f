"""The command line: parse, call, print. Commands import what they need, so --help is quick."""

import gc
import logging
import os
import sys

import click

from evoimprecise.cli import analyse, cache, check, new, optimize, rank, runs
from evoimprecise.errors import InputError, log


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
    try:
        main()
    finally:
        gc.freeze()


def main(arguments: list[str] | None = None) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(logging.Formatter("warning: %(message)s"))
    log.handlers, log.propagate = [handler], False
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        program.main(arguments, "evoimprecise", standalone_mode=False)
    except click.exceptions.NoArgsIsHelpError as error:
        _fail(error.format_message(), 2)
    except click.ClickException as error:
        _fail(f"error: {error.format_message()}", 2)
    except click.Abort:
        _fail("Interrupted. The same command carries on from what was saved.", 130)
    except InputError as error:
        _fail(f"error: {error}", 2)
    except OSError as error:
        where = os.fsdecode(error.filename) if error.filename else "a file"
        _fail(
            f"error: cannot use {where}: {error.strerror or error}. What was stored is unharmed; "
            "free some space, mend the permissions or choose another place, and run this again.",
            2,
        )
    except MemoryError:
        _fail("error: out of memory; lower --histories, --samples or --budget.", 2)


def _fail(message: str, status: int) -> None:
    click.echo(message, err=True)
    sys.exit(status)
