"""Plots of a run. Each draws on `ax`, or on a new figure, and returns the axes."""

from evoimprecise.report.design_plots import beats, bel_pl, over_time
from evoimprecise.report.evidence_plots import evidence, records
from evoimprecise.report.front_plots import front, parallel, progress, variables
from evoimprecise.report.parameter_plots import local_sensitivity, sensitivity

__all__ = [
    "beats",
    "bel_pl",
    "evidence",
    "front",
    "local_sensitivity",
    "over_time",
    "parallel",
    "progress",
    "records",
    "sensitivity",
    "variables",
]
