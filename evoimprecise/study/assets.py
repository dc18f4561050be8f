"""A table of assets that a study was made from, kept so that the answer can go back into it."""

from typing import Any

from pydantic import Field

from evoimprecise.study.spec import Spec
from evoimprecise.study.variables import Design


class AssetTable(Spec):
    """`decided` has, for each heading that an answer adds, the variable of each row's number."""

    header: tuple[str, ...]
    rows: list[list[Any]]
    decided: dict[str, dict[int, str]]
    never: dict[str, float] = Field(default_factory=dict)  # by variable, what today's "never" is

    def answered(self, design: Design) -> list[tuple[Any, ...]]:
        """The header and the rows, each with its values in the design."""
        return [
            (*self.header, *self.decided),
            *(
                (*row, *(design.get(own.get(number, "")) for own in self.decided.values()))
                for number, row in enumerate(self.rows)
            ),
        ]
