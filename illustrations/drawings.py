"""The drawings of docs/ideas.md: a pump whose life four experts judge."""

from typing import Any

import numpy as np
from matplotlib import pyplot
from matplotlib.axes import Axes

import evoimprecise as evo
from illustrations import IMAGES
from illustrations.images import save

EXPERTS = {"A": (2, 3), "B": (2.5, 4), "C": (3, 4), "D": (3, 5)}
AGES = (1, 1.5, 2, 3)
CHOSEN, BUDGET = 1.5, 1500
BLUE, RED, GREEN, GREY = "#0072B2", "#D55E00", "#009E73", "#707070"


def cost(age: float, life: Any) -> Any:
    return (1000 + 4000 * (age / life) ** 2) / age


def main() -> None:
    with pyplot.rc_context({"axes.spines.top": False, "axes.spines.right": False}):
        belief()
        regret()


def belief() -> None:
    figure, (lives, costs, curves) = pyplot.subplots(1, 3, figsize=(9.6, 3), layout="constrained")
    _bars(lives, list(EXPERTS.values()), [BLUE] * len(EXPERTS))
    lives.set(title="1. What the experts say", xlabel="life (years)", xlim=(1.5, 5.5))

    ends = [(cost(CHOSEN, high), cost(CHOSEN, low)) for low, high in EXPERTS.values()]
    _bars(costs, ends, [GREEN if high <= BUDGET else GREY for _, high in ends])
    costs.set(title="2. What the policy then costs")

    fitness, values = evo.Fitness(*np.transpose(ends)), np.linspace(800, 2300, 1501)
    curves.fill_between(values, fitness.bel(values), fitness.pl(values), color=BLUE, alpha=0.12)
    curves.plot(values, fitness.pl(values), color=BLUE)
    curves.plot(values, fitness.bel(values), color=BLUE, linestyle="--")
    curves.plot([BUDGET] * 2, [fitness.bel(BUDGET), fitness.pl(BUDGET)], "o", color=RED)
    curves.text(830, 0.8, "plausibility", color=BLUE)
    curves.text(1750, 0.62, "belief", color=BLUE)
    curves.set(title="3. The cost is at most ...", yticks=[0, 0.25, 0.5, 0.75, 1])
    for ax in (costs, curves):
        ax.axvline(BUDGET, color=RED, linewidth=1)
        ax.set(xlabel="cost (EUR a year)", xlim=(800, 2300), xticks=[1000, 1500, 2000])
    costs.text(BUDGET + 25, 3.1, "budget", color=RED)
    save(figure, IMAGES / "belief.png")


def regret() -> None:
    figure, (savings, regrets) = pyplot.subplots(1, 2, figsize=(9.6, 3.2), layout="constrained")
    ends = [
        (cost(1, low) - cost(CHOSEN, low), cost(1, high) - cost(CHOSEN, high))
        for low, high in EXPERTS.values()
    ]
    _bars(savings, ends, [GREEN if low > 0 else GREY for low, _ in ends])
    savings.axvline(0, color=RED, linewidth=1)
    savings.set(title="What 1.5 years saves against 1 year", xlabel="saving (EUR a year)")

    lives = np.linspace(2, 5, 301)
    best = np.min([cost(age, lives) for age in AGES], axis=0)
    for age, colour in zip(AGES, (GREY, BLUE, GREEN, RED), strict=True):
        width = 3 if age == CHOSEN else 1.3
        regrets.plot(lives, cost(age, lives) - best, color=colour, lw=width, label=f"{age:g} y")
    regrets.legend(title="overhaul at", frameon=False, ncols=2, loc="upper right")
    regrets.set(title="How far each policy falls behind the best", ylim=(-10, 620))
    regrets.set(xlabel="true life (years)", ylabel="EUR a year")
    save(figure, IMAGES / "regret.png")


def _bars(ax: Axes, intervals: list[Any], colours: list[str]) -> None:
    lows, highs = np.transpose(intervals)
    ax.use_sticky_edges = False
    ax.barh([f"expert {name}" for name in EXPERTS], highs - lows, 0.45, lows, color=colours)
    ax.invert_yaxis()
