"""The errors that users see, and the logger for warnings."""

import difflib
import logging
from collections.abc import Iterable, Iterator, Mapping, Set
from contextlib import contextmanager

log = logging.getLogger("evoimprecise")


class InputError(ValueError):
    """Something the user gave is wrong. The message says what, where, and how to mend it."""


class ModelError(InputError):
    """A model failed or returned something unusable.

    `inputs` has the variables and parameters, where they are too many for the message.
    """

    inputs: dict[str, object] | None = None


class CompileError(InputError):
    """numba refused a model of the compiled form."""


def unknown(kind: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a name that is not among `known`, with the nearest one suggested."""
    names = {choice.casefold(): choice for choice in known}
    text = str(name)[:80]
    close = difflib.get_close_matches(text.casefold(), names, n=1)
    guess = f" Did you mean {names[close[0]]!r}?" if close else ""
    listing = ", ".join(list(names.values())[:40]) or "none"
    return InputError(f"unknown {kind} {text!r}.{guess} Known: {listing}.")


def check_name(kind: str, name: object, known: Iterable[str]) -> None:
    if isinstance(name, str) and isinstance(known, Mapping | Set) and name in known:
        return
    choices = list(known)
    if name not in choices:
        raise unknown(kind, name, choices)


@contextmanager
def at(place: object) -> Iterator[None]:
    """Put `place` in front of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        if place:
            error.args = (f"{place}: {error}",)
        raise
