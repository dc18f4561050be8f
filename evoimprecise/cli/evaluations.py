"""Evaluations, prognoses and sensitivities, as text and as JSON."""

from collections.abc import Mapping
from typing import Any

from evoimprecise.cli import printing
from evoimprecise.jobs.evaluate import Evaluation
from evoimprecise.jobs.prognose import Prognosis
from evoimprecise.reading.study import Study
from evoimprecise.results.analyses import Sensitivity, Timeline
from evoimprecise.results.wording import counted, figure, span, spelled, titled
from evoimprecise.results.worst_cases import AT_POINTS_RUN, SEARCHED
from evoimprecise.study.objectives import Objective
from evoimprecise.uncertainty.fitness import QUANTILES, Fitness, Interval

_READING = {
    "dste": "The range of each objective that the evidence allows",
    "nominal": "Each objective at the nominal parameters",
    "fuzzy": "Bel/Pl bounds on the output of one history (joint aggregation)",
    "double-loop": "Each objective over the outer draws",
}


def evaluation(study: Study, result: Evaluation, timeline: Timeline | None, as_json: bool) -> None:
    if as_json:
        printing.document(_evaluation_document(study, result, timeline))
    else:
        sizes = counted(result.points, "point")
        if not result.computed or any(each.std_error for each in result.objectives.values()):
            sizes += f" x {study.settings.histories:,} histories"
        printing.line(f"{study.name}: {spelled(result.design, study.variables)} ({sizes})")
        _fitnesses(
            result.declared, _READING[result.method], result.objectives, result.method != "nominal"
        )
        for alpha, own in result.ferson.items():
            if own is not result.objectives:
                _fitnesses(result.declared, f"Ferson's bounds at alpha {alpha:g}", own)
        if result.merged:
            _fitnesses(result.declared, "The output of one history, over both loops", result.merged)
        if timeline:
            _timeline(timeline)
        if result.computed:
            printing.line()
            printing.paragraph(result.computed)
    printing.notes(result.notes)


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
    rows = [["", *(titled(name, declared[name].unit) for name in own)]]
    rows.append(["mean" if spread else "value", *(span(f.mean) for f in own.values())])
    if spread:
        for q in sorted({*QUANTILES, *(declared[name].quantile or 0.5 for name in own)}):
            rows.append([f"{100 * q:g}% quantile", *(span(f.quantile(q)) for f in own.values())])
        rows.append(["extremes", *(span(f.support) for f in own.values())])
    rows.append(["standard error", *(figure(f.std_error, 2) for f in own.values())])
    printing.line(f"\n{title}:")
    printing.table(rows)


def _timeline(timeline: Timeline) -> None:
    rows = [[titled("bin", timeline.unit), *timeline.outputs]]
    for k, (start, end) in enumerate(zip(timeline.edges, timeline.edges[1:], strict=False)):
        rows.append(
            [f"{start:g} to {end:g}", *(span(own[k].mean) for own in timeline.outputs.values())]
        )
    printing.line("\nMean bounds in each bin:")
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
        rows.append(["standard error", *(figure(own.std_error, 2) for own in loops.values())])
        printing.line(f"{study.name}: {study.settings.histories:,} histories\n")
        printing.table([[cell.replace("inf", "censored") for cell in row] for row in rows])
    printing.notes(result.fuzzy.notes)


def sensitivity(study: Study, result: Sensitivity, as_json: bool) -> None:
    if as_json:
        printing.document(vars(result))
        return
    titles = [titled(name, objective.unit) for name, objective in study.objectives.items()]
    rows = [["parameter", "ends", *titles]]
    for name, own in result.local.items():
        cells = (" -> ".join(map(figure, pair)) for pair in (result.ends[name], *own.values()))
        rows.append([titled(name, study.parameters[name].unit), *cells])
    printing.line(f"{study.name}: {spelled(result.design, study.variables)}")
    printing.line("\nOne parameter at each end of its range, the others nominal:")
    printing.table(rows)
    ranked = sorted(result.pinching.items(), key=lambda item: -sum(item[1].values()))
    printing.line("\nShare of each range's width that knowing the parameter would remove:")
    shares = [[name, *(f"{share:.1%}" for share in own.values())] for name, own in ranked]
    printing.table([["parameter", *study.objectives], *shares])
    if sum(ranked[0][1].values()) > 0:
        printing.line(
            f"\nFor these bounds, {ranked[0][0]} is the parameter most worth asking about again. "
            "optimize tells which would change the decision."
        )
