"""Small PNG files."""

from io import BytesIO
from pathlib import Path

from matplotlib import pyplot
from matplotlib.figure import Figure
from PIL import Image


def save(figure: Figure, file: Path) -> None:
    drawn = BytesIO()
    figure.savefig(drawn, format="png", dpi=120)
    pyplot.close(figure)
    shrink(drawn, file)


def shrink(source: Path | BytesIO, file: Path) -> None:
    """A palette makes a plot a third of the size."""
    with Image.open(source) as image:
        image.convert("RGB").quantize(128, Image.Quantize.MAXCOVERAGE).save(file, optimize=True)
