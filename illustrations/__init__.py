"""The manual's drawings and its gallery. `python -m illustrations` makes them again."""

from pathlib import Path

DOCS = Path(__file__).parents[1] / "docs"
IMAGES = DOCS / "images"
