"""Evaluations, prognoses and sensitivities, as text and as JSON."""

from collections.abc import Mapping
from typing import Any

from evoimprecise.cli import printing
from evoimprecise.jobs.evaluate import Evaluation
from evoimprecise.jobs.prognose import Prognosis
from evoimprecise.reading.study import Study
from evoimprecise.results.analyses import Sensitivity, Timeline
from evoimprecise.results.designs import described
from evoimprecise.results.wording import (
    called,
    counted,
    figure,
    heading,
    introduced,
    rough,
    span,
    titled,
)
from evoimprecise.results.worst_cases import AT_POINTS_RUN, SEARCHED
from evoimprecise.study.objectives import Objective
from evoimprecise.study.variables import Design
from evoimprecise.text.tables import objective_columns
from evoimprecise.uncertainty.fitness import QUANTILES, Fitness, Interval

_READING = {
    "dste": "The range of each objective that the evidence allows",
    "nominal": "Each objective with the parameters at their nominal values",
    "fuzzy": "The output of one history, over all levels of possibility (joint aggregation)",
    "double-loop": "Each objective over parameter values drawn at random",
}
_KEY = (
    "The mean is the range to expect. A quantile is the value that so much of the evidence stays "
    "below, and the extremes cover all of it."
)


def evaluation(study: Study, result: Evaluation, timeline: Timeline | None, as_json: bool) -> None:
    if as_json:
        printing.document(_evaluation_document(study, result, timeline))
    else:
        sizes = f"{counted(result.points, 'set')} of parameter values"
        noisy = any(each.std_error for each in result.objectives.values())
        if study.settings.histories > 1 and (noisy or not result.computed):
            sizes += f" x {study.settings.histories:,} histories"
        printing.paragraph(f"{_title(study, result.design)} ({sizes})")
        _fitnesses(
            result.declared, _READING[result.method], result.objectives, result.method != "nominal"
        )
        if result.method == "dste":
            printing.paragraph(_KEY)
        for alpha, own in result.ferson.items():
            if own is not result.objectives:
                _fitnesses(
                    result.declared, f"The same at the possibility {alpha:g} (Ferson's bounds)", own
                )
        if result.merged:
            _fitnesses(result.declared, "The output of one history, over all draws", result.merged)
        if timeline:
            _timeline(timeline)
        if result.computed:
            printing.line()
            printing.paragraph(result.computed)
    printing.notes(result.notes)


def _title(study: Study, design: Design) -> str:
    return f"{study.name}: {described(study.resolved.definition, design, exact=True)}"


def _evaluation_document(study: Study, result: Evaluation, timeline: Timeline | None) -> Any:
    document: dict[str, Any] = {
        "design": result.design,
        "objectives": result.objectives,
        "method": result.method,
        "points": result.points,
        "histories": study.settings.histories,
        "simulated": int(result.simulated),
        "notes": result.notes,
    }
    searched = result.method == "dste" and study.settings.bounds != "sample"
    document["basis"] = SEARCHED if searched else AT_POINTS_RUN
    if result.method == "fuzzy":
        own = result.objectives.items()
        document["statistics"] = {k: _statistic(result.declared[k], f) for k, f in own}
    extras: dict[str, Any] = {
        "interior": result.interior,
        "ferson": result.ferson,
        "merged": result.merged,
    }
    extras["computed"] = result.computed
    document |= {key: value for key, value in extras.items() if value}
    if timeline:
        document["over_time"] = {"edges": timeline.edges, "outputs": timeline.outputs}
    return document


def _statistic(objective: Objective, output: Fitness) -> Interval:
    return output.quantile(objective.quantile) if objective.quantile else output.mean


def _fitnesses(
    declared: Mapping[str, Objective], title: str, own: Mapping[str, Fitness], spread: bool = True
) -> None:
    levels = sorted({*QUANTILES, *(declared[name].quantile or 0.5 for name in own)})
    titles = ["mean", *(f"{100 * q:g}% quantile" for q in levels), "extremes"]
    columns = [["", *(titles if spread else ["value"]), "noise"]]
    for name, fitness in own.items():
        bounds, error = [fitness.mean], fitness.std_error
        if spread:
            bounds += [*map(fitness.quantile, levels), fitness.support]
        first, *hours = objective_columns(name, declared[name], bounds, [error] * len(bounds))
        columns += [[*first, rough(error, 2)], *([*each, ""] for each in hours)]
    rows = list(zip(*columns, strict=True))
    printing.line(f"\n{title}:")
    printing.table(rows if any(fitness.std_error for fitness in own.values()) else rows[:-1])


def _timeline(timeline: Timeline) -> None:
    rows = [[titled("period", timeline.unit), *timeline.outputs]]
    for k, (start, end) in enumerate(zip(timeline.edges, timeline.edges[1:], strict=False)):
        rows.append(
            [f"{start:g} to {end:g}", *(span(own[k].mean) for own in timeline.outputs.values())]
        )
    printing.line("\nThe range to expect in each period:")
    printing.table(rows)


def prognosis(
    study: Study, result: Prognosis, alpha: float, quantile: float, as_json: bool
) -> None:
    if as_json:
        keys = ("reliability", "ttf", "merged_ttf", "censored")
        document = {key: getattr(result, key) for key in keys}
        printing.document(document | {"notes": result.fuzzy.notes})
    else:
        unit = study.resolved.prognosis.unit if study.resolved.prognosis else ""
        titles = ("joint aggregation", f"Ferson, alpha {alpha:g}", "double loop, central 95%")
        rows = [["", "reliability", titled(f"time to failure, {quantile:g} quantile", unit)]]
        for title, key in zip(titles, result.ttf, strict=True):
            rows.append([title, span(result.reliability[key]), span(result.ttf[key])])
        loops = result.double_loop.objectives
        rows.append(
            ["double loop, merged", span(loops["reliability"].mean), figure(result.merged_ttf)]
        )
        rows.append(["noise", *(rough(own.std_error, 2) for own in loops.values())])
        printing.line(f"{study.name}: {study.settings.histories:,} histories\n")
        printing.table([[cell.replace("inf", "censored") for cell in row] for row in rows])
        printing.line()
        printing.paragraph(
            "The first row averages the range over all degrees of possibility. The second covers "
            f"all that the experts think possible to the degree {alpha:g} or more. The double loop "
            "draws the parameters at random instead."
        )
    printing.notes(result.fuzzy.notes)


def sensitivity(study: Study, result: Sensitivity, as_json: bool) -> None:
    if as_json:
        printing.document(vars(result))
        return
    titles = [heading(name, objective) for name, objective in study.objectives.items()]
    rows = [["parameter", "ends", *titles]]
    for name, own in result.local.items():
        cells = (" -> ".join(map(figure, pair)) for pair in (result.ends[name], *own.values()))
        rows.append([heading(name, study.parameters[name]), *cells])
    printing.paragraph(_title(study, result.design))
    printing.line("\nOne parameter at each end of its range, the others nominal:")
    printing.table(rows)
    ranked = sorted(result.pinching.items(), key=lambda item: -sum(item[1].values()))
    printing.line("\nShare of each range's width that knowing the parameter would remove:")
    shares = [
        [called(name, study.parameters[name]), *(f"{share:.1%}" for share in own.values())]
        for name, own in ranked
    ]
    printing.table([["parameter", *(called(*each) for each in study.objectives.items())], *shares])
    if sum(ranked[0][1].values()) > 0:
        printing.line()
        first = introduced(ranked[0][0], study.parameters[ranked[0][0]])
        printing.paragraph(
            f"For these bounds, {first} is the parameter most worth asking about again. "
            "optimize tells which would change the decision."
        )
