"""How much each component matters, and the unavailability at each time."""

from collections.abc import Iterator

import numpy as np

from evoimprecise.report.chart import Axis, Chart, Plot, shortened
from evoimprecise.report.colours import BLUE, GREY, VERMILION
from evoimprecise.report.marks import Boxes, Line, Mark, Text
from evoimprecise.results.breakdown import Breakdown, Course
from evoimprecise.results.run import Run
from evoimprecise.results.wording import figure, rough, titled

_MOST_COMPONENTS = 12
_SILS = (1, 2, 3, 4)  # in low demand, SIL n has a mean PFD from 10^-(n+1) to below 10^-n


def importance_plots(run: Run) -> Iterator[Plot]:
    found = run.breakdown
    if found and len(found.importance) > 1:
        ranked = sorted(found.importance.items(), key=lambda row: -row[1].fussell_vesely)
        shown, marks = ranked[:_MOST_COMPONENTS], list[Mark]()
        shares, levels = np.array([each.fussell_vesely for _, each in shown]), np.arange(len(shown))
        marks.append(Boxes([0 * shares, shares], [levels - 0.35, levels + 0.35], BLUE))
        for level, (_, each) in enumerate(shown):
            text = f"{100 * each.fussell_vesely:.3g}%, x {figure(each.risk_achievement_worth, 3)}"
            marks.append(Text(each.fussell_vesely, level, text=text, centred=False))
        some = "each component"
        if len(ranked) > len(shown):
            some = f"the first {len(shown)} of {len(ranked):,} components"
        caption = (
            f"The importance of {some}, at the nominal parameters. "
            "A bar is the share of the unavailability that would go if it were never out "
            "(Fussell-Vesely). After the x is how many times the unavailability grows while it is "
            "out (risk achievement worth)."
        )
        axis = Axis("share of the unavailability", 0, 1.5 * shares.max() or 1, percent=True)
        names = [shortened(name, 22) for name, _ in shown]
        yield Plot("plant-importance", caption, Chart.of_rows(axis, names, marks))


def pfd_plots(run: Run) -> Iterator[Plot]:
    """Of a plant that has hidden failures, as a safety function has."""
    found = run.breakdown
    if found and found.pfd and 0 < found.pfd.mean < 0.1:
        yield _pfd(found, found.pfd)


def _pfd(found: Breakdown, nominal: Course) -> Plot:
    courses = [(nominal, "nominal", BLUE)]
    if found.worst_pfd:
        courses.insert(0, (found.worst_pfd, "unfavourable ends", VERMILION))
    low = 10 ** np.floor(np.log10(nominal.mean) - 1)
    high = min(10 ** np.ceil(np.log10(max(max(each.values) for each, _, _ in courses)) + 0.05), 1)
    end = 1.12 * found.horizon  # with room for the bands' names
    marks: list[Mark] = []
    for sil in (each for each in _SILS if low < 10.0**-each * 0.999 < high):
        band = [[10.0 ** -(sil + 1)], [10.0**-sil]]
        marks.append(Boxes(np.array([[0], [end]]), band, GREY, opacity=0.35 if sil % 2 else 0.12))
        marks.append(Text(1.06 * found.horizon, 10.0 ** -(sil + 0.5), text=f"SIL {sil}"))
    for course, label, colour in courses:
        marks.append(Line(course.times, np.maximum(course.values, low), colour, label, width=1.1))
        marks.append(Line([0, found.horizon], [course.mean] * 2, colour, dashes="dashed"))
    caption = (
        "The probability of failure on demand over time. A SIL band applies to its mean, which is "
        f"dashed: {rough(nominal.mean)} at the nominal parameters"
    )
    if found.worst_pfd:
        caption += (
            f", and {rough(found.worst_pfd.mean)} with each parameter at the end of its "
            "evidence that raises it"
        )
    time = Axis(titled("time", found.time_unit), 0, end)
    return Plot(
        "plant-pfd", f"{caption}.", Chart(time, Axis("PFD", low, high, log=True), marks, 220)
    )
