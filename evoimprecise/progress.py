"""Progress on standard error: a bar on a terminal, and now and then a line in a log."""

import sys
from typing import Any

from tqdm import tqdm

_LOG_SECONDS = 10


class _Lines:
    def write(self, text: str) -> None:
        if text.strip():
            print(text.strip(), file=sys.stderr, flush=True)


def progress_bar(shown: bool, delay: float, **style: Any) -> tqdm:
    if not shown or sys.stderr is None:  # a program without a console has none
        return tqdm(disable=True, file=_Lines(), **style)
    if sys.stderr.isatty():
        return tqdm(delay=delay, leave=False, **style)
    line = "{desc}: {n_fmt} of {total_fmt} after {elapsed}"
    pace = {"delay": _LOG_SECONDS, "mininterval": _LOG_SECONDS, "miniters": 1}
    # At any other position, a line would come with the codes that move a terminal's cursor.
    return tqdm(file=_Lines(), bar_format=line, position=0, leave=False, **pace, **style)
