"""A plant's reliability block diagram, drawn by matplotlib."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from evoimprecise.report.blocks import BOX, INCHES, LETTER, Block, Layout
from evoimprecise.report.marks import BLUE, VERMILION
from evoimprecise.report.style import plain


def block_diagram(diagram: Block, *, ax: Axes) -> None:
    layout = Layout.of(diagram)
    line = min(layout.inch / LETTER, 1)
    text: dict[str, Any] = {"ha": "center", "va": "center", "fontsize": 9 * line, "zorder": 3}
    for points in layout.wires:
        ax.plot(*zip(*points, strict=True), color="#444", lw=line, zorder=1)
    for label, left, middle, width, standby in layout.boxes:
        fill, dashes = ("white", "--") if standby else ("#E3F0F8", "-")
        corner = left, middle - BOX / 2
        ax.add_patch(Rectangle(corner, width, BOX, fc=fill, ec=BLUE, ls=dashes, lw=line, zorder=2))
        ax.text(left + width / 2, middle, plain(label), **text)
    for vote, x, y in layout.votes:
        frame = {"boxstyle": "round,pad=0.25", "fc": "white", "ec": VERMILION, "lw": line}
        ax.text(x, y, vote, bbox=frame, **text)
    margin = (INCHES / layout.inch - layout.width) / 2
    ax.set(xlim=(-margin - 0.5, layout.width + margin + 0.5), ylim=(layout.height, 0))
    ax.set_axis_off()


def diagram_height(diagram: Block) -> float:
    """In inches."""
    layout = Layout.of(diagram)
    return layout.height * layout.inch + 0.2
