"""What can be drawn between a chart's axes. Widths and sizes are in the page's pixels."""

from dataclasses import KW_ONLY, dataclass

from numpy.typing import ArrayLike

from evoimprecise.report.colours import BLACK
from evoimprecise.uncertainty.fitness import Array


@dataclass(frozen=True)
class Mark:
    """In the axes' own units. One with a `label` is in the legend."""

    x: ArrayLike
    y: ArrayLike
    colour: str = BLACK
    label: str = ""
    _: KW_ONLY
    opacity: float = 1


@dataclass(frozen=True, kw_only=True)
class Line(Mark):
    """It breaks at a NaN. With `stairs`, each y holds until the next x."""

    width: float = 1.6
    dashes: str = "solid"  # or dashed, dotted, dashdot
    stairs: bool = False


@dataclass(frozen=True, kw_only=True)
class Band(Mark):
    """The area between two curves, which are the rows of `y`."""

    stairs: bool = False


@dataclass(frozen=True, kw_only=True)
class Dots(Mark):
    size: float = 8


@dataclass(frozen=True, kw_only=True)
class Boxes(Mark):
    """`x` and `y` have the boxes' ends, as (2, boxes)."""

    edge: str = "none"
    dashes: str = "solid"


@dataclass(frozen=True, kw_only=True)
class Text(Mark):
    text: str
    centred: bool = True  # or else to the right of its place


@dataclass(frozen=True, kw_only=True)
class Designs(Mark):
    """Designs of one `kind`, with their bounds as (2, designs). The page can point at them."""

    numbers: Array
    kind: str  # a policy's standing, or "today" or "recommended"
