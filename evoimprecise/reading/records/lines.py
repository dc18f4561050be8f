"""Lines of a study file, for the errors that ask for one."""

import json
from collections.abc import Iterable

from evoimprecise.lists import first_few
from evoimprecise.study.record_keys import Records

ADD = "put under [[records]]"
_MOST_NAMED = 12


def columns_line(keys: Records, **more: str) -> str:
    """The whole line, with the columns that the study names already."""
    pairs = (f"{role} = {quoted(heading)}" for role, heading in (keys.columns | more).items())
    return f"columns = {{ {', '.join(pairs)} }}"


def list_line(key: str, values: Iterable[str]) -> str:
    return f"{key} = [{', '.join(map(quoted, values))}]"


def quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)


def some(texts: Iterable[object], most: int = _MOST_NAMED) -> str:
    """The first few, and how many more there are. There may be none."""
    names = list(map(str, texts))
    return first_few(names, most) if names else ""
