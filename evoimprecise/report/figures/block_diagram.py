"""A reliability block diagram. Lengths are in widths of a letter, and y runs down."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from evoimprecise.report.chart import WIDTH, Axis, Chart, shortened
from evoimprecise.report.colours import BLUE, VERMILION
from evoimprecise.report.marks import Boxes, Line, Mark, Text

Block = dict[str, Any]

_ROW, _WIRE, _VOTE = 4.4, 1.5, 5.0
_LONGEST_NAME = 22
_ACROSS, _DOWN = 70, 120  # the letters that fit at full size


def block_diagram(diagram: Block) -> Chart:
    rows = _fold(diagram)
    drawing, top = _Drawing(), _WIRE
    for number, row in enumerate(rows):
        row_width, row_height = _size(row)
        middle, end = top + row_height / 2, _WIRE + row_width
        drawing.block(row, _WIRE, middle)
        drawing.wire((0, top - _WIRE / 2 if number else middle), (0, middle), (_WIRE, middle))
        top += row_height + _WIRE
        drawing.wire((end, middle), (end + _WIRE, middle))
        if number + 1 < len(rows):
            turn = top - _WIRE / 2
            drawing.wire((end + _WIRE, middle), (end + _WIRE, turn), (0, turn))
    width = max(_size(row)[0] for row in rows) + 2 * _WIRE
    scale = min(1, _ACROSS / width, _DOWN / top)
    across = _ACROSS / scale + 1
    x, y = np.transpose(drawing.wires)
    marks = [Line(x, y, "#444444", width=1), *drawing.marks]
    centred = Axis("", (width - across) / 2, (width + across) / 2)
    return Chart(centred, Axis("", top, 0), marks, WIDTH * top / across, scale)


def _fold(diagram: Block) -> list[Block]:
    """A long series as rows."""
    if diagram["needed"] is not None:
        return [diagram]
    whole_width, whole_height = _size(diagram)
    room = max(_ACROSS, (whole_width * whole_height) ** 0.5)
    rows: list[Block] = [{"needed": None, "members": []}]
    for member in diagram["members"]:
        if rows[-1]["members"] and _size(rows[-1])[0] + _size(member)[0] > room:
            rows.append({"needed": None, "members": []})
        rows[-1]["members"].append(member)
    return rows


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
class _Drawing:
    wires: list[tuple[float, float]] = field(default_factory=list)
    marks: list[Mark] = field(default_factory=list)

    def wire(self, *points: tuple[float, float]) -> None:
        self.wires += [*points, (np.nan, np.nan)]

    def block(self, block: Block, left: float, middle: float) -> None:
        if "name" in block:
            self._component(block, left, middle)
        elif block["needed"] is None:
            for member in block["members"]:
                self.block(member, left, middle)
                left += _size(member)[0]
        else:
            self._parallel(block, left, middle)

    def _component(self, block: Block, left: float, middle: float) -> None:
        width = _size(block)[0]
        self.wire((left, middle), (left + width, middle))
        x, y = [[left + _WIRE], [left + width - _WIRE]], [[middle - 1.6], [middle + 1.6]]
        fill, dashes = ("white", "dashed") if block["standby"] else ("#E3F0F8", "solid")
        self.marks.append(Boxes(x, y, fill, edge=BLUE, dashes=dashes))
        self.marks.append(Text(left + width / 2, middle, text=_label(block)))

    def _parallel(self, group: Block, left: float, middle: float) -> None:
        (width, height), vote = _size(group), _vote(group)
        fork, joint = left + _WIRE, left + width - _WIRE - (_VOTE if vote else 0)
        top = middle - height / 2
        for member in group["members"]:
            own_width, own_height = _size(member)
            start, level = (fork + joint - own_width) / 2, top + own_height / 2
            self.wire((left, middle), (fork, middle), (fork, level), (start, level))
            self.block(member, start, level)
            self.wire((start + own_width, level), (joint, level), (joint, middle))
            top += own_height
        self.wire((joint, middle), (left + width, middle))
        if vote:
            centre = (joint + left + width) / 2
            x, y = [[centre - 2.5], [centre + 2.5]], [[middle - 1.3], [middle + 1.3]]
            self.marks += [Boxes(x, y, "white", edge=VERMILION), Text(centre, middle, text=vote)]
