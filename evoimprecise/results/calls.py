"""A call of a costly model: one design at one parameter point, with all its histories."""

import json
from dataclasses import dataclass
from functools import cached_property

from evoimprecise.study.variables import Design, design_key


@dataclass(frozen=True)
class Request:
    """Another `replicate` has independent random numbers."""

    design: Design
    point: tuple[float, ...]
    replicate: int

    @cached_property
    def key(self) -> str:
        return json.dumps([design_key(self.design), self.point, self.replicate])


@dataclass(frozen=True)
class Call:
    """A value and its standard error for each statistic, or else the model's `failure`."""

    request: Request
    values: tuple[float, ...] = ()
    errors: tuple[float, ...] = ()
    unseen: tuple[float, ...] = ()  # what histories that were missed could add to a mean
    failure: str = ""
