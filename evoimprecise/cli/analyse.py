"""The commands that run a model on one design."""

from typing import Any

import click

import evoimprecise
from evoimprecise.cli import options, study_options
from evoimprecise.cli.resources import job


@click.command()
@click.option(
    "--method",
    type=click.Choice(["dste", "nominal", "fuzzy", "double-loop"]),
    default="dste",
    help="The evidence's range (dste, default), nominal values, or another published way.",
)
@click.option(
    "--alpha",
    "alphas",
    type=float,
    multiple=True,
    help="For fuzzy: a level of possibility, from 0 to 1.",
)
@click.option("--over-time", is_flag=True, help="Also bound the outputs in each bin of time.")
@options.together(
    study_options.study, options.design, options.cache, options.cluster, options.as_json
)
def evaluate(
    method: Any, alphas: tuple[float, ...], over_time: bool, as_json: bool, **flags: Any
) -> None:
    """Say what to expect of one design."""
    from evoimprecise.cli import evaluations

    given = options.whole_design(flags)
    with job(flags) as (study, resources):
        design = study_options.typed_design(study, given)
        timeline = (
            evoimprecise.over_time(study, design, method=method, **resources) if over_time else None
        )
        resources |= {"alphas": alphas} if alphas else {}
        result = evoimprecise.evaluate(study, design, method=method, **resources)
    evaluations.evaluation(study, result, timeline, as_json)


@click.command()
@click.option(
    "--alpha",
    type=float,
    default=0.05,
    show_default=True,
    help="The level of possibility of Ferson's bounds.",
)
@click.option(
    "--quantile", type=float, default=0.95, show_default=True, help="Of the time to failure."
)
@options.together(study_options.study, options.design, options.cluster, options.as_json)
def prognose(alpha: float, quantile: float, as_json: bool, **flags: Any) -> None:
    """Predict reliability and time to failure from a measurement."""
    from evoimprecise.cli import evaluations

    given = options.whole_design(flags)
    with job(flags) as (study, resources):
        design = study_options.typed_design(study, given)
        del resources["cache"]
        result = evoimprecise.prognose(study, design, alpha=alpha, quantile=quantile, **resources)
    evaluations.prognosis(study, result, alpha, quantile, as_json)


@click.command()
@options.together(
    study_options.study, options.design, options.cache, options.cluster, options.as_json
)
def sensitivity(as_json: bool, **flags: Any) -> None:
    """Find the parameters that widen one design's bounds."""
    from evoimprecise.cli import evaluations

    given = options.whole_design(flags)
    with job(flags) as (study, resources):
        design = study_options.typed_design(study, given)
        result = evoimprecise.sensitivity(study, design, histories=flags["histories"], **resources)
    evaluations.sensitivity(study, result, as_json)
