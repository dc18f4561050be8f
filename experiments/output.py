"""Tables and figures, written to experiments/results."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

RESULTS = Path(__file__).parent / "results"
COMPARISON = ("quantity", "published", "ours", "Monte Carlo error")


def _text(cell: object) -> str:
    if isinstance(cell, tuple):
        return f"[{', '.join(map(_text, cell))}]"
    if isinstance(cell, float):
        return f"{cell:,.0f}" if abs(cell) >= 1000 else f"{cell:.5g}"
    return str(cell)


def table(name: str, header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    lines = [header, ["---"] * len(header), *rows]
    text = "".join(f"| {' | '.join(map(_text, line))} |\n" for line in lines)
    RESULTS.mkdir(exist_ok=True)
    (RESULTS / f"{name}.md").write_text(text)
    print(f"\n{name}\n\n{text}", flush=True)


@contextmanager
def figure(name: str, rows: int = 1, columns: int = 1, **shared: Any) -> Iterator[Any]:
    page = Figure(figsize=(5.6 * columns, 3.9 * rows), layout="constrained")
    yield page.subplots(rows, columns, **shared)
    RESULTS.mkdir(exist_ok=True)
    page.savefig(RESULTS / f"{name}.png", dpi=120)
