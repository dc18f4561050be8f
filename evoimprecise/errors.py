"""The errors that users see, and the logger for warnings."""

import difflib
import logging
from collections.abc import Iterable, Iterator, Mapping, Set
from contextlib import contextmanager

from evoimprecise.lists import first_few

log = logging.getLogger("evoimprecise")


class InputError(ValueError):
    """Something the user gave is wrong. The message says what, where, and how to mend it.

    A model may raise it too, to refuse an input.

    Examples:
        >>> import evoimprecise as evo
        >>> try:
        ...     evo.Variable(low=5, high=1)
        ... except evo.InputError as error:
        ...     print(error)
        low 5 is above high 1; swap them.
    """


class ModelError(InputError):
    """A model failed or returned something unusable. The message names the design and parameters.

    Attributes:
        inputs: The variables and parameters, where over 30 are too many for the message.

    Examples:
        >>> import evoimprecise as evo
        >>> study = evo.Study(lambda x, random: {"cost": float("nan")}, objectives={"cost": {}})
        >>> try:
        ...     evo.evaluate(study, cache=False)
        ... except evo.ModelError:
        ...     print("no usable cost")
        no usable cost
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
    listing = first_few(list(names.values()), 40) if names else "none"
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
