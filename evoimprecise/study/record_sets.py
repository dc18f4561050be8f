"""A set of failure records as it was read, before any law is fitted to it."""

from dataclasses import dataclass, field
from typing import Any

from evoimprecise.study.record_keys import Records
from evoimprecise.uncertainty.lives import Lives


@dataclass(frozen=True, eq=False)
class RecordSet:
    """`lives` and `items` are missing where the table has only counts over exposures."""

    keys: Records
    failures: float
    exposure: float
    time_unit: str
    lives: Lives | None = None
    items: float | None = None
    life_count: float | None = None  # a life may be several stretches, if repairs leave it as old
    left_out: tuple[str, ...] = ()  # which rows, and why
    doubts: tuple[str, ...] = ()
    statuses: str = ""  # which words were taken for failures, and which not
    rate_factor: float = 1.0  # from failures per `time_unit` to the unit of the study's rate
    fixed: frozenset[str] = frozenset()  # the law's parameters that were given a value since
    memo: dict[Any, Any] = field(default_factory=dict, repr=False)  # a fit takes up to a second

    @property
    def source(self) -> str:
        return self.keys.file.name + (f", sheet {self.keys.sheet!r}" if self.keys.sheet else "")
