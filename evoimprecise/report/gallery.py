"""The figures that a run calls for, with their captions."""

import io
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

from matplotlib import rc_context
from matplotlib.figure import Figure

from evoimprecise.decision.choice import spread
from evoimprecise.decision.wording import spelled
from evoimprecise.report import design_plots, front_plots, parameter_plots
from evoimprecise.storage.run import Run

_MOST_OF_A_KIND, _MOST_PARAMETERS = 6, 24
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


def gallery(run: Run) -> list[Plot]:
    return [*_front(run), *_designs(run), *_parameters(run)] if run.policies else []


def _front(run: Run) -> Iterator[Plot]:
    names, section = run.objectives[:_MOST_OF_A_KIND], "The front"
    shape = "box" if len(names) > 1 else "bar"
    caption = f"Each design is the {shape} of its mean bounds. Far-off designs are out of view."
    yield Plot("front", section, caption, partial(front_plots.front, run))
    if not run.pareto:
        return
    if len(names) > 2:
        caption = "The Pareto designs across all objectives."
        yield Plot("parallel", section, caption, partial(front_plots.parallel, run))
    free = [name for name, each in run._definition.variables.items() if each.count != 1]
    for i, name in enumerate(free[:_MOST_OF_A_KIND] if len(free) * len(names) > 1 else (), 1):
        draw = partial(front_plots.variables, run, name)
        yield Plot(f"variable-{i}", section, f"How {name} changes along the front.", draw)
    if len(run.generations) > 1:
        for i, name in enumerate(names[:2], 1):
            draw = partial(front_plots.progress, run, name)
            yield Plot(f"progress-{i}", section, f"How the search improved {name}.", draw)


def _designs(run: Run) -> Iterator[Plot]:
    section, names = "The designs", run.objectives[:_MOST_OF_A_KIND] if run.pareto else []
    for i, name in enumerate(names, 1):
        caption = (
            f"The chance that {name} is at most a value lies between Bel and Pl. The recommended "
            "policy comes first; any others are the ends of the front."
        )
        yield Plot(f"bel-pl-{i}", section, caption, partial(design_plots.bel_pl, run, name))
    shown = spread(run, 7)
    for i, name in enumerate(names if len(shown) > 1 else (), 1):
        among = "the Pareto designs" if len(shown) == len(run.pareto) else "some along the front"
        caption = (
            f"Who beats whom in {name}, among {among}: the least and greatest probability that the "
            "row is better. In bold, it beats the column."
        )
        yield Plot(f"beats-{i}", section, caption, partial(design_plots.beats, run, name, shown))
    if run.timeline:
        caption = f"Bounds over time for {spelled(run.timeline.design, run._definition.variables)}."
        yield Plot("over-time", section, caption, partial(design_plots.over_time, run))


def _parameters(run: Run) -> Iterator[Plot]:
    if run.sensitivity and run.sensitivity.local:
        section = "What to ask the experts next"
        design = spelled(run.sensitivity.design, run._definition.variables)
        caption = (
            f"The imprecision that exact knowledge of one parameter would remove, for {design}."
        )
        yield Plot("pinching", section, caption, partial(parameter_plots.sensitivity, run))
        caption = "One parameter at each end of its range, with the others nominal."
        yield Plot("local", section, caption, partial(parameter_plots.local_sensitivity, run))
    known = [name for name in run._definition.parameters if name in run._evidence.names]
    for i, name in enumerate(known[:_MOST_PARAMETERS], 1):
        rows = sum(row.parameter == name for row in run._opinions) or 4
        nominal = run._definition.parameters[name].nominal is not None
        caption = f"The evidence on {name}." + " The dotted line is its nominal value." * nominal
        draw = partial(parameter_plots.evidence, run, name)
        yield Plot(f"evidence-{i}", "The evidence", caption, draw, min(0.8 + 0.25 * rows, 5))
