"""The main job: search, rank, confirm, explain and store."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Unpack

from evoimprecise.assessment.context import Cache, RunContext
from evoimprecise.assessment.estimator import Estimator
from evoimprecise.assessment.noise import noise_of
from evoimprecise.decision.choice import recommendation
from evoimprecise.errors import InputError
from evoimprecise.jobs.changes import measure_changes
from evoimprecise.jobs.identity import blank_run
from evoimprecise.jobs.over_time import trace
from evoimprecise.jobs.scaling import scale_samples
from evoimprecise.jobs.sensitivity import EXPLAINING_SAMPLES, analyse
from evoimprecise.jobs.slow_models import advising_calls, check_more_calls
from evoimprecise.jobs.worth import worth
from evoimprecise.progress import progress_bar
from evoimprecise.reading.study import Study
from evoimprecise.results.ranks import rank_policies
from evoimprecise.results.run import Run
from evoimprecise.search.confirmation import confirm
from evoimprecise.search.driver import Search, run_search
from evoimprecise.search.evaluated import EvaluatedDesigns
from evoimprecise.search.sizing import planned_designs
from evoimprecise.storage.archive import JOURNAL, save_run
from evoimprecise.storage.run_folder import claimed, keep_superseded
from evoimprecise.study.setting_keys import SettingKeys
from evoimprecise.text.findings import least_violating
from evoimprecise.text.noise import beaten_corner_notes
from evoimprecise.uncertainty.tails import tail_notes

_MOST_WEIGHED = 1000  # parameters: the worth of asking holds 16 n points of n values each


def optimize(
    study: Study,
    *,
    objectives: Sequence[str] | None = None,
    baseline: Mapping[str, Any] | None = None,
    out: str | Path | None = None,
    cache: Cache = True,
    client: Any = None,
    progress: bool = False,
    **settings: Unpack[SettingKeys],
) -> Run:
    """Find the best designs, confirm them on fresh random numbers, and analyse the recommended one.

    With `algorithm="paper"` this is the method of Compare and Zio (2015). The default, which
    compares designs in pairs at the same parameter values, is our own, and so is confirmation.

    Args:
        study: The study.
        objectives: The names of those to optimise. By default, all.
        baseline: Today's policy, against which the saving is measured.
        out: A folder for the run. The same call then carries on after an interruption.
        cache: Where results are kept for reuse: a folder, True for your own, or False.
        client: A Dask client, to run the model on its workers.
        progress: Whether to show progress on standard error.
        **settings: In place of the study's own. The manual's page on studies has the defaults.

            - The model: `histories` at each parameter point, `seed`, `on_error` ("stop" or
              "skip"), `time_limit` in seconds for a design, and a plant's `solver`.
            - The bounds: `bounds` ("corners", "sample" or "search"), `samples`, `sampling`,
              `listed_boxes`, `sampled_boxes`, `corners` and `cuts`.
            - The comparison: `comparison` ("paired" or "independent"), `threshold` and `ties`.
            - The search: `algorithm`, `budget` in designs, `search_seed`, `population`,
              `generations`, `crossover`, `mutation` and `archive_size`. For "paper" also
              `selection`, `replacement` and `bits`. For a costly model, the most `calls`.
            - Confirmation: `confirmation` and `confirmation_cap`, as multiples of `histories`.

    Returns:
        Every design evaluated, and the Pareto set. `choose` picks from it.

    Raises:
        InputError: The study or a setting is wrong.
        ModelError: The model failed.

    Examples:
        An overhaul costs 1, and each failure in between costs 5. Two experts judge the life.

        >>> import evoimprecise as evo
        >>> def cost_rate(x, random):
        ...     return {"cost": (1 + 5 * (x.age / x.scale) ** 2.5) / x.age}
        >>> study = evo.Study(
        ...     cost_rate,
        ...     variables={"age": evo.Variable(values=[200, 450, 900])},
        ...     parameters={"scale": evo.Parameter(intervals=[(800, 1000), (900, 1200)])},
        ...     objectives={"cost": evo.Objective()},
        ... )
        >>> run = evo.optimize(study, baseline={"age": 900}, histories=1, cache=False)
        >>> evo.choose(run).design
        {'age': 450}
    """
    resolved = study.resolved.with_settings(**settings)
    if baseline is not None:
        resolved = resolved.with_baseline(baseline)
    context = prepare(RunContext.of(resolved, cache, client, progress))
    return run_optimization(context, objectives, None if out is None else Path(out))


def prepare(context: RunContext) -> RunContext:
    """With sample sizes that suit the model, and the algorithm's own defaults."""
    if not context.settings.calls:  # it tries the model
        context = scale_samples(context)
    resolved = context.resolved.redefined(settings=context.settings.completed())
    return replace(context, resolved=resolved)


def run_optimization(
    context: RunContext, objectives: Sequence[str] | None, folder: Path | None
) -> Run:
    """The job itself. It starts again if stored results that it used prove stale."""
    context = replace(context, journal=folder and folder / JOURNAL)
    planned = EvaluatedDesigns(context, objectives)
    blank = replace(blank_run(planned), folder=folder)

    def job() -> Run:
        evaluated = EvaluatedDesigns(context, objectives)
        if context.settings.calls:
            from evoimprecise.jobs.costly import optimize_costly

            return optimize_costly(blank, evaluated)
        search = _search(evaluated)
        run = _ranked(blank, search)
        run = confirm(run, evaluated.estimator)
        return _explain(run, evaluated.context, search)

    if folder is None:
        return context.retry_if_stale(job)
    check_more_calls(planned.estimator, folder)
    with claimed(folder, blank):
        run = context.retry_if_stale(job)
        if run.simulated or context.staleness.found:
            keep_superseded(run, folder)
        save_run(run, folder)
    return run


def _search(evaluated: EvaluatedDesigns) -> Search:
    """Evaluate the designs that the algorithm proposes."""
    shown = evaluated.context.progress
    total = planned_designs(evaluated.definition, evaluated.estimator.plan)
    bar = progress_bar(shown, 0, total=total, desc="searching", unit="design")
    with bar, advising_calls(evaluated.estimator, total):
        evaluated.advance = bar.update
        return run_search(evaluated)


def _ranked(run: Run, search: Search) -> Run:
    """The run with the search's policies, and their Pareto set."""
    evaluated = search.evaluated
    estimator, policies = evaluated.estimator, list(evaluated.policies.values())
    nearest = least_violating(evaluated.refused.values())
    record = replace(
        run.record,
        complete=True,
        converged=search.has_converged(),
        regret_settled=search.has_settled_regret(),
        tried=evaluated.tried,
        tried_all=evaluated.has_tried_all,
        computed=evaluated.context.extras.method(evaluated.definition),
        simulated=estimator.simulated,
        noise=noise_of(estimator, policies[0].design) if policies else "formula",
        notes=[
            *run.record.notes,
            *estimator.plan.notes(),
            *beaten_corner_notes(estimator.beaten_corners(), run.settings.bounds),
            *evaluated.definition.evidence_notes(),
        ],
        failed=[(policy.design, policy.failure) for policy in evaluated.failed.values()],
        refused=[(policy.design, policy.violation) for policy in nearest],
    )
    policies = rank_policies(evaluated.criteria, policies, search.candidates())
    return replace(
        run,
        policies=policies,
        criteria=evaluated.criteria,
        generations=evaluated.generations,
        record=record,
    )


def _explain(run: Run, context: RunContext, search: Search) -> Run:
    """Add what a report needs to say about the recommended design without the model."""
    choice = recommendation(run)
    if choice is None:
        return run
    design = choice.design
    if tails := context.definition.combination.tails:
        boxes = Estimator(context).plan.boxes
        run = _with_notes(run, *tail_notes(tails, boxes, choice.policy.reported))
    if context.settings.bounds != "sample":  # the corners carry these bounds
        context = context.with_settings(samples=min(context.settings.samples, EXPLAINING_SAMPLES))
    try:
        run = replace(run, changes=measure_changes(context, design, search.evaluated.budget_left))
        run = _with_worth(run, context, search)
        breakdown = context.extras.break_down(context.definition, context.code, design)
        run = replace(run, breakdown=breakdown)
        run = replace(run, sensitivity=analyse(context, design))
        if context.resolved.over_time:
            run = replace(run, timeline=trace(context, design))
    except InputError as error:  # the ends of a range can lie outside all that the search ran
        run = _with_notes(run, f"The analysis of the recommended design is incomplete: {error}")
    return run


def _with_worth(run: Run, context: RunContext, search: Search) -> Run:
    if shares := search.worth():
        return replace(run, worth=shares)
    if len(context.definition.evidence.names) <= _MOST_WEIGHED:
        return replace(run, worth=worth(run, context, search.own_regrets()))
    return _with_notes(
        run,
        f"With over {_MOST_WEIGHED:,} uncertain parameters, what it is worth to ask about each is "
        "not worked out. This does not touch the recommendation; the report shows which "
        "parameters move its outcome most.",
    )


def _with_notes(run: Run, *notes: str) -> Run:
    return replace(run, record=replace(run.record, notes=[*run.record.notes, *notes]))
