"""How much each parameter matters."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import cycle

import numpy as np

from evoimprecise.report.chart import Axis, Chart, Plot
from evoimprecise.report.colours import BLUE, GREY, PALETTE, VERMILION
from evoimprecise.report.figures.objectives import MOST_OBJECTIVES, objective_title
from evoimprecise.report.marks import Boxes, Dots, Line, Mark
from evoimprecise.results.analyses import Sensitivity
from evoimprecise.results.designs import described
from evoimprecise.results.run import Run
from evoimprecise.results.wording import called

_MOST_PARAMETERS = 12


def parameter_plots(run: Run) -> Iterator[Plot]:
    definition, found = run.criteria.definition, run.sensitivity
    rows = {name: called(name, each) for name, each in definition.parameters.items()}
    if len(set(rows.values())) < len(rows):  # two have one label
        rows = {name: name for name in rows}
    if any(run.worth.values()):
        worth = {rows[name]: [share] for name, share in run.worth.items()}
        regret = "predicted regret" if run.surrogate else "regret"
        caption = (
            "Which parameter is worth asking about. The regret is what not knowing the parameters "
            "can cost."
        )
        yield Plot(
            "worth", caption, _shares(worth, [""], f"share of the {regret} removed by knowing it")
        )
    if not (found and found.local):
        return
    found = replace(
        found,
        local={rows[name]: own for name, own in found.local.items()},
        pinching={rows[name]: own for name, own in found.pinching.items()},
    )
    labels = {k: called(k, definition.objectives[k]) for k in run.objectives[:MOST_OBJECTIVES]}
    design = described(definition, found.design)
    caption = f"How much narrower the ranges would be if one parameter were known, for {design}."
    yield Plot("pinching", caption, pinching(found, labels))
    caption = "One parameter at each end of its range, with the others nominal."
    for file, name in zip(("local", "local-2"), run.objectives, strict=False):
        yield Plot(file, caption, local(found, name, objective_title(run, name)))


def pinching(found: Sensitivity, labels: Mapping[str, str]) -> Chart:
    """`labels` has the objectives to show, by name."""
    shares = {parameter: [own[k] for k in labels] for parameter, own in found.pinching.items()}
    return _shares(shares, list(labels.values()), "share of the range's width removed")


def local(found: Sensitivity, objective: str, title: str) -> Chart:
    ends = {parameter: own[objective] for parameter, own in found.local.items()}
    rows = sorted(ends, key=lambda k: -abs(ends[k][1] - ends[k][0]))[:_MOST_PARAMETERS]
    at_low, at_high = np.transpose([ends[row] for row in rows])
    marks: list[Mark] = [Line(ends[row], [i, i], GREY, width=3.5) for i, row in enumerate(rows)]
    marks.append(Dots(at_low, range(len(rows)), BLUE, "parameter at its low end"))
    marks.append(Dots(at_high, range(len(rows)), VERMILION, "at its high end"))
    return Chart.of_rows(Axis.over(title, [at_low, at_high]), rows, marks)


def _shares(shares: Mapping[str, list[float]], labels: Sequence[str], title: str) -> Chart:
    """A row for each parameter, with a bar for each label."""
    rows = sorted(shares, key=lambda name: -sum(shares[name]))[:_MOST_PARAMETERS]
    edges = np.linspace(-0.35, 0.35, len(labels) + 1)[:, None] + np.arange(len(rows))
    lengths = np.transpose([shares[row] for row in rows])
    marks = [
        Boxes([np.zeros(len(rows)), lengths[i]], edges[i : i + 2], colour, label)
        for i, (label, colour) in enumerate(zip(labels, cycle(PALETTE[1:])))
    ]
    return Chart.of_rows(Axis(title, 0, 1, percent=True), rows, marks)
