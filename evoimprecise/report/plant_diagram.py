"""A plant's reliability block diagram. Lengths are in widths of a letter, and y runs down."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from evoimprecise.report.style import BLUE, VERMILION, plain

Block = dict[str, Any]

_ROW, _BOX, _WIRE, _VOTE = 4.4, 3.2, 1.5, 5.0
_LONGEST_NAME = 22
_INCHES, _LETTER = 5.2, 0.075  # the figure's width, and a letter's at full size
_TALLEST = 9.0


def block_diagram(diagram: Block, *, ax: Axes) -> None:
    rows, width, height, inch = _page(diagram)
    pen, top = _Pen(ax, font=9 * inch / _LETTER), 0.0
    for number, row in enumerate(rows):
        own_width, own_height = _size(row)
        middle, end = top + own_height / 2, _WIRE + own_width
        pen.draw(row, _WIRE, middle)
        pen.wire((0, top - _WIRE / 2), (0, middle), (_WIRE, middle), skip=number == 0)
        top += own_height + _WIRE
        if number + 1 < len(rows):
            turn = top - _WIRE / 2
            pen.wire((end, middle), (end + _WIRE, middle), (end + _WIRE, turn), (0, turn))
        else:
            pen.wire((end, middle), (end + _WIRE, middle))
    margin = (_INCHES / inch - width) / 2
    ax.set(xlim=(-margin - 0.5, width + margin + 0.5), ylim=(height, -_WIRE))
    ax.set_axis_off()


def diagram_height(diagram: Block) -> float:
    """In inches."""
    _, _, height, inch = _page(diagram)
    return (height + _WIRE) * inch + 0.2


def _page(diagram: Block) -> tuple[list[Block], float, float, float]:
    """A long series is folded into rows. Returns them, their extent, and a letter in inches."""
    whole_width, whole_height = _size(diagram)
    room = max(_INCHES / _LETTER, (whole_width * whole_height) ** 0.5)
    rows = [diagram]
    if diagram["needed"] is None:
        rows = [{"needed": None, "members": []}]
        for member in diagram["members"]:
            if rows[-1]["members"] and _size(rows[-1])[0] + _size(member)[0] > room:
                rows.append({"needed": None, "members": []})
            rows[-1]["members"].append(member)
    width = max(_size(row)[0] for row in rows) + 2 * _WIRE
    height = sum(_size(row)[1] + _WIRE for row in rows)
    return rows, width, height, min(_LETTER, _INCHES / width, _TALLEST / height)


def _label(block: Block) -> str:
    copies = f"{block['count']} x " if block["count"] > 1 else ""
    return copies + plain(block["name"], _LONGEST_NAME)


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


class _Pen:
    def __init__(self, ax: Axes, font: float) -> None:
        self.ax, self.font = ax, font
        self.line = min(font / 9, 1)

    def wire(self, *points: tuple[float, float], skip: bool = False) -> None:
        """With `skip`, from the second point on."""
        self.ax.plot(*zip(*points[skip:], strict=True), color="#444", lw=self.line, zorder=1)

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
        fill, dashes = ("white", "--") if block["standby"] else ("#E3F0F8", "-")
        corner, size = (left + _WIRE, middle - _BOX / 2), (width - 2 * _WIRE, _BOX)
        box = Rectangle(corner, *size, fc=fill, ec=BLUE, ls=dashes, lw=self.line, zorder=2)
        self.ax.add_patch(box)
        self._write(_label(block), left + width / 2, middle)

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
            frame = {"boxstyle": "round,pad=0.25", "fc": "white", "ec": VERMILION, "lw": self.line}
            self._write(vote, (joint + left + width) / 2, middle, bbox=frame)

    def _write(self, text: str, x: float, y: float, **style: Any) -> None:
        self.ax.text(x, y, text, ha="center", va="center", fontsize=self.font, zorder=3, **style)
