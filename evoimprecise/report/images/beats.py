"""Who beats whom, as a matrix of colours. The page has no such figure."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from evoimprecise.ranking.independent import needed_mass
from evoimprecise.report.colours import VERMILION
from evoimprecise.report.images.draw import plain
from evoimprecise.results.policy import Policy
from evoimprecise.results.run import Run
from evoimprecise.results.wording import called

_MOST_WRITTEN = 8


def draw_beats(run: Run, name: str, policies: Sequence[Policy], ax: Axes) -> Axes:
    objective = run.criteria.definition.objectives[name]
    shown = sorted(policies, key=lambda policy: objective.minimised(policy.reported[name]).midpoint)
    chance = run.criteria.comparison.chance
    chances = np.array([[chance(row, column, name) for column in shown] for row in shown])
    np.fill_diagonal(chances[..., 0], np.nan)
    image = ax.imshow(
        chances[..., 0], cmap="Blues", vmin=0, vmax=1, aspect="auto", interpolation="none"
    )
    needed = needed_mass(run.settings.threshold)
    bar = ax.figure.colorbar(image, ax=ax, label="share of the evidence in which it is better")
    bar.ax.axhline(needed, color=VERMILION, linewidth=2)
    ticks = range(0, len(shown), len(shown) // (_MOST_WRITTEN + 1) + 1)
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_ticks(ticks, [f"#{shown[i].number}" for i in ticks], fontsize=9)
    for i, j in np.ndindex(chances.shape[:2]) if len(shown) <= _MOST_WRITTEN else ():
        low, high = chances[i, j]
        if i != j:
            look: dict[str, Any] = {"color": "white" if low > 0.55 else "black", "fontsize": 8}
            weight = "bold" if low >= needed else "normal"
            ax.text(j, i, f"{low:.2f}\n{high:.2f}", ha="center", va="center", weight=weight, **look)
    ax.set(
        xlabel=plain(f"against this policy, in {called(name, objective)}"),
        ylabel="policy, from the best",
    )
    return ax
