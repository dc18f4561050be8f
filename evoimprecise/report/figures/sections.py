"""The figures of the page and of the `plot` command, in order."""

from evoimprecise.report.chart import Plot
from evoimprecise.report.figures import (
    bounds,
    breakdown,
    evidence,
    front,
    importance,
    parameters,
    search,
    surrogate,
)
from evoimprecise.report.figures.shown import Shown
from evoimprecise.results.run import Run


def sections(run: Run, shown: Shown) -> dict[str, list[Plot]]:
    """By heading, without those that have nothing to show."""
    if not run.policies:
        return {}
    plots = {
        "The best designs": [*front.front_plots(run, shown), *front.regret_plots(run, shown)],
        "The recommended policy in detail": [*bounds.bel_pl_plots(run), *bounds.time_plots(run)],
        "How well the surrogate predicts": [*surrogate.validation_plots(run)],
        "The system": [
            *breakdown.diagram_plots(run),
            *importance.pfd_plots(run),
            *importance.importance_plots(run),
            *breakdown.account_plots(run),
        ],
        "Which parameters matter": [*parameters.parameter_plots(run)],
        "The evidence": [*evidence.evidence_plots(run), *evidence.survival_plots(run)],
        "The search": [*search.progress_plots(run)],
    }
    return {heading: own for heading, own in plots.items() if own}
