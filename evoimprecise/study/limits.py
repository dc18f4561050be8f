"""Sizes past which input is refused. docs/studies.md lists them."""

import math

from evoimprecise.errors import InputError

STUDY_BYTES = 10_000_000
TABLE_BYTES = 50_000_000
TABLE_CELLS = 5_000_000
COLUMNS = 25_000
MODEL_BYTES = 200_000_000
OPINIONS = 50_000
RECORDS = 1_000_000
VARIABLES = 5000
PARAMETERS = 5000
RULES = 20_000
RULE_CHARACTERS = 1_000_000
BOXES = 100_000
CORNERS = 2000  # up to this many vertices, or two for each box, are all run
SAMPLES = 1_000_000
HISTORIES = 10_000_000
HISTORIES_PER_DESIGN = 100_000_000_000
DESIGNS = 100_000
USUAL_DESIGNS = 600  # about this many become policies in a default search without a budget
CALLS = 2000
FOCAL_INTERVALS = 100_000_000
FUZZY_INTERVALS = 20_000_000
BINS = 1_000


def check_limit(what: str, size: float, limit: int, remedy: str) -> None:
    if size > limit:
        raise InputError(f"{counted(int(size))} {what} is past the limit of {limit:,}; {remedy}.")


def counted(count: int) -> str:
    """A count of designs or boxes, which may have thousands of digits.

    >>> counted(1200), counted(20**240)
    ('1,200', 'about 10^312')
    """
    return f"{count:,}" if count < 10**15 else f"about 10^{math.log10(count):.0f}"


def check_histories(points: int, histories: int) -> None:
    remedy = "lower histories or samples"
    check_limit("histories for one design", points * histories, HISTORIES_PER_DESIGN, remedy)
