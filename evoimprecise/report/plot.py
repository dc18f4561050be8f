"""A matplotlib figure, ready to be drawn."""

import io
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

from matplotlib import rc_context, rcParams, rcParamsDefault
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager

from evoimprecise.errors import log

_WIDE_FONTS = ("Noto Sans CJK JP", "Microsoft YaHei", "Yu Gothic", "Malgun Gothic", "PingFang SC")
_SETTINGS: Any = {key: value for key, value in rcParamsDefault.items() if key != "backend"}
_SETTINGS |= {"svg.fonttype": "none", "svg.hashsalt": "evoimprecise"}


@dataclass(frozen=True)
class Plot:
    name: str
    section: str
    caption: str
    draw: Callable[..., object]
    height: float = 3.5

    def render(self, kind: str) -> bytes:
        """The same figure whatever the user's own matplotlib settings are."""
        buffer = io.BytesIO()
        with rc_context(_SETTINGS), warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            if kind != "svg":  # a browser brings its own fonts
                rcParams["font.family"] = _families()
            figure = Figure(figsize=(5.4, self.height))
            self.draw(ax=figure.add_subplot())
            figure.tight_layout(pad=0.6)
            figure.set_layout_engine(None)  # saves a second drawing
            undated = {"Date": None, "Creator": None, "Type": None, "Format": None}
            figure.savefig(
                buffer, format=kind, dpi=160, metadata=undated if kind == "svg" else None
            )
        if kind != "svg" and any("Glyph" in str(each.message) for each in caught):
            _warn_of_boxes()
        return buffer.getvalue()


def _families() -> list[str]:
    installed = {font.name for font in fontManager.ttflist}
    return ["DejaVu Sans", *(name for name in _WIDE_FONTS if name in installed)]


@cache
def _warn_of_boxes() -> None:
    log.warning(
        "some letters of the study's names are in no installed font, and show as boxes; install "
        "Noto Sans CJK or the like, or use --format svg."
    )
