"""Maintenance optimisation when parameters are known only as experts' intervals.

`load_study` or `Study` says what is to be decided, `optimize` finds the best policies, and
`choose` picks one and says why. The names in `__all__`, `evoimprecise.plots` and
`evoimprecise.kernels` are the public API. Every other module is internal. Names load on first
use, which keeps the command line quick to start.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from evoimprecise.decision.choice import Choice, choose
    from evoimprecise.errors import InputError, ModelError
    from evoimprecise.jobs.evaluate import Evaluation, evaluate
    from evoimprecise.jobs.optimize import optimize
    from evoimprecise.jobs.over_time import over_time
    from evoimprecise.jobs.prognose import Prognosis, prognose
    from evoimprecise.jobs.sensitivity import sensitivity
    from evoimprecise.models.inputs import Batch, Inputs
    from evoimprecise.models.random import Random
    from evoimprecise.ranking.independent import compare
    from evoimprecise.ranking.pareto import non_dominated
    from evoimprecise.ranking.ties import rank
    from evoimprecise.reading.study import Study
    from evoimprecise.reading.study_file import load_study
    from evoimprecise.report.export import export, table
    from evoimprecise.report.page import write_report
    from evoimprecise.results.analyses import Sensitivity, Timeline
    from evoimprecise.results.merging import merge_runs
    from evoimprecise.results.policy import Policy
    from evoimprecise.results.run import Run
    from evoimprecise.search.problem import Problem
    from evoimprecise.search.survival import Survival
    from evoimprecise.storage.archive import load_run
    from evoimprecise.study.constraints import Constraint
    from evoimprecise.study.model import Model
    from evoimprecise.study.objectives import Objective
    from evoimprecise.study.parameters import Parameter
    from evoimprecise.study.variables import Variable
    from evoimprecise.text.findings import notes
    from evoimprecise.uncertainty.fitness import Fitness
    from evoimprecise.uncertainty.possibility import Possibility

_HOMES = {
    "decision.choice": ["Choice", "choose"],
    "text.findings": ["notes"],
    "errors": ["InputError", "ModelError"],
    "jobs.evaluate": ["Evaluation", "evaluate"],
    "jobs.optimize": ["optimize"],
    "jobs.over_time": ["over_time"],
    "jobs.prognose": ["Prognosis", "prognose"],
    "jobs.sensitivity": ["sensitivity"],
    "models.inputs": ["Batch", "Inputs"],
    "models.random": ["Random"],
    "ranking.independent": ["compare"],
    "ranking.pareto": ["non_dominated"],
    "ranking.ties": ["rank"],
    "reading.study": ["Study"],
    "reading.study_file": ["load_study"],
    "report.export": ["export", "table"],
    "report.page": ["write_report"],
    "results.analyses": ["Sensitivity", "Timeline"],
    "results.merging": ["merge_runs"],
    "results.policy": ["Policy"],
    "results.run": ["Run"],
    "search.problem": ["Problem"],
    "search.survival": ["Survival"],
    "storage.archive": ["load_run"],
    "study.constraints": ["Constraint"],
    "study.model": ["Model"],
    "study.objectives": ["Objective"],
    "study.parameters": ["Parameter"],
    "study.variables": ["Variable"],
    "uncertainty.fitness": ["Fitness"],
    "uncertainty.possibility": ["Possibility"],
}

__all__ = [
    "Batch",
    "Choice",
    "Constraint",
    "Evaluation",
    "Fitness",
    "InputError",
    "Inputs",
    "Model",
    "ModelError",
    "Objective",
    "Parameter",
    "Policy",
    "Possibility",
    "Problem",
    "Prognosis",
    "Random",
    "Run",
    "Sensitivity",
    "Study",
    "Survival",
    "Timeline",
    "Variable",
    "choose",
    "compare",
    "evaluate",
    "export",
    "load_run",
    "load_study",
    "merge_runs",
    "non_dominated",
    "notes",
    "optimize",
    "over_time",
    "prognose",
    "rank",
    "sensitivity",
    "table",
    "write_report",
]


def __getattr__(name: str) -> Any:
    if name in {"kernels", "plots"}:
        return import_module(f"{__name__}.{name}")
    if name == "__version__":
        return import_module("importlib.metadata").version(__name__)
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "kernels", "plots"]
