"""The figures' colours, which are Okabe and Ito's."""

import numpy as np

BLUE, VERMILION, GREEN, ORANGE = "#0072B2", "#D55E00", "#009E73", "#E69F00"
GREY, BLACK = "#B8B8B8", "#000000"
PALETTE = (VERMILION, BLUE, GREEN, ORANGE, "#CC79A7", "#56B4E9", BLACK)


def crowd_opacity(count: int) -> float:
    """For each of `count` marks that may overlap."""
    return float(np.clip(4 / np.sqrt(count), 0.12, 1))
