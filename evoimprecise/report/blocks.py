"""A plant's reliability block diagram. Lengths are in widths of a letter, and y runs down."""

from dataclasses import dataclass, field
from typing import Any

from evoimprecise.report.marks import shortened

Block = dict[str, Any]

_ROW, BOX, _WIRE, _VOTE = 4.4, 3.2, 1.5, 5.0
_LONGEST_NAME = 22
INCHES, LETTER = 5.2, 0.075  # the figure's width, and a letter's at full size
_TALLEST = 9.0


def _page(diagram: Block) -> tuple[list[Block], float, float, float]:
    """A long series is folded into rows. Returns them, their extent, and a letter in inches."""
    whole_width, whole_height = _size(diagram)
    room = max(INCHES / LETTER, (whole_width * whole_height) ** 0.5)
    rows = [diagram]
    if diagram["needed"] is None:
        rows = [{"needed": None, "members": []}]
        for member in diagram["members"]:
            if rows[-1]["members"] and _size(rows[-1])[0] + _size(member)[0] > room:
                rows.append({"needed": None, "members": []})
            rows[-1]["members"].append(member)
    width = max(_size(row)[0] for row in rows) + 2 * _WIRE
    height = sum(_size(row)[1] + _WIRE for row in rows)
    return rows, width, height, min(LETTER, INCHES / width, _TALLEST / height)


def _label(block: Block) -> str:
    copies = f"{block['count']} x " if block["count"] > 1 else ""
    return copies + shortened(block["name"], _LONGEST_NAME)


def _vote(group: Block) -> str:
    """The k/n at the end of a group, unless any one of its branches is enough."""
    copies = sum(member.get("count", 1) for member in group["members"])
    plain_parallel = group["needed"] == 1 and copies == len(group["members"])
    return "" if plain_parallel else f"{group['needed']}/{copies}"


def _size(block: Block) -> tuple[float, float]:
    if "name" in block:
        return 1.1 * len(_label(block)) + 2 + 2 * _WIRE, _ROW
    widths, heights = zip(*map(_size, block["members"]), (0, 0), strict=True)
    if block["needed"] is None:
        return sum(widths), max(heights)
    return max(widths) + 2 * _WIRE + (_VOTE if _vote(block) else 0), sum(heights)


@dataclass
class Layout:
    """`inch` is a letter's width in inches. A box is its label, left, middle, width and standby."""

    width: float
    height: float
    inch: float
    wires: list[tuple[tuple[float, float], ...]] = field(default_factory=list)
    boxes: list[tuple[str, float, float, float, bool]] = field(default_factory=list)
    votes: list[tuple[str, float, float]] = field(default_factory=list)

    @classmethod
    def of(cls, diagram: Block) -> "Layout":
        rows, width, height, inch = _page(diagram)
        layout, top = cls(width, height + _WIRE, inch), _WIRE
        for number, row in enumerate(rows):
            own_width, own_height = _size(row)
            middle, end = top + own_height / 2, _WIRE + own_width
            layout.draw(row, _WIRE, middle)
            layout.wire((0, top - _WIRE / 2), (0, middle), (_WIRE, middle), skip=number == 0)
            top += own_height + _WIRE
            if number + 1 < len(rows):
                turn = top - _WIRE / 2
                layout.wire((end, middle), (end + _WIRE, middle), (end + _WIRE, turn), (0, turn))
            else:
                layout.wire((end, middle), (end + _WIRE, middle))
        return layout

    def wire(self, *points: tuple[float, float], skip: bool = False) -> None:
        """With `skip`, from the second point on."""
        self.wires.append(points[skip:])

    def draw(self, block: Block, left: float, middle: float) -> None:
        if "name" in block:
            self._component(block, left, middle)
        elif block["needed"] is None:
            for member in block["members"]:
                self.draw(member, left, middle)
                left += _size(member)[0]
        else:
            self._parallel(block, left, middle)

    def _component(self, block: Block, left: float, middle: float) -> None:
        width = _size(block)[0]
        self.wire((left, middle), (left + width, middle))
        inner = width - 2 * _WIRE
        self.boxes.append((_label(block), left + _WIRE, middle, inner, block["standby"]))

    def _parallel(self, group: Block, left: float, middle: float) -> None:
        (width, height), vote = _size(group), _vote(group)
        fork, joint = left + _WIRE, left + width - _WIRE - (_VOTE if vote else 0)
        top = middle - height / 2
        for member in group["members"]:
            own_width, own_height = _size(member)
            start, level = (fork + joint - own_width) / 2, top + own_height / 2
            self.wire((left, middle), (fork, middle), (fork, level), (start, level))
            self.draw(member, start, level)
            self.wire((start + own_width, level), (joint, level), (joint, middle))
            top += own_height
        self.wire((joint, middle), (left + width, middle))
        if vote:
            self.votes.append((vote, (joint + left + width) / 2, middle))
