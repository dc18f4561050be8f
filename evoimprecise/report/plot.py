"""A figure of the report, ready to be drawn."""

import io
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from matplotlib import rc_context
from matplotlib.figure import Figure

_SETTINGS: Any = {"svg.fonttype": "none", "svg.hashsalt": "evoimprecise", "text.usetex": False}


@dataclass(frozen=True)
class Plot:
    name: str
    section: str
    caption: str
    draw: Callable[..., object]
    height: float = 3.5

    def render(self, kind: str) -> bytes:
        buffer = io.BytesIO()
        with rc_context(_SETTINGS), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")  # browsers bring their own fonts
            figure = Figure(figsize=(5.4, self.height))
            self.draw(ax=figure.add_subplot())
            figure.tight_layout(pad=0.6)
            figure.set_layout_engine(None)  # saves a second drawing
            undated = {"Date": None, "Creator": None, "Type": None, "Format": None}
            figure.savefig(
                buffer, format=kind, dpi=160, metadata=undated if kind == "svg" else None
            )
        return buffer.getvalue()
