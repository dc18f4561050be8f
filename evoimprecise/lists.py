"""Lists of names in a sentence."""

from collections.abc import Iterable, Sequence


def listed(names: Iterable[str]) -> str:
    """As "a, b and c"."""
    *rest, last = names
    return f"{', '.join(rest)} and {last}" if rest else last


def first_few(names: Sequence[str], count: int = 3) -> str:
    """As "a, b, c and 97 more"."""
    more = [f"{len(names) - count:,} more"] if len(names) > count else []
    return listed([*names[:count], *more])
