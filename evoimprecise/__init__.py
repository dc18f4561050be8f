"""Maintenance optimisation when parameters are known only as experts' intervals.

The names below, `evoimprecise.plots` and `evoimprecise.kernels` are the public API. Every other
module is internal. Names load on first use, which keeps the command line quick to start.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from evoimprecise.decision.choice import Choice, choose
    from evoimprecise.decision.findings import notes
    from evoimprecise.errors import InputError, ModelError
    from evoimprecise.model.constraints import Constraint
    from evoimprecise.model.inputs import Batch, Inputs
    from evoimprecise.model.objectives import Objective
    from evoimprecise.model.parameters import Parameter
    from evoimprecise.model.random import Random
    from evoimprecise.model.variables import Variable
    from evoimprecise.ranking.comparison import compare
    from evoimprecise.ranking.pareto import non_dominated
    from evoimprecise.ranking.ties import rank
    from evoimprecise.report.export import export, table
    from evoimprecise.report.page import write_report
    from evoimprecise.search.optimization import optimize
    from evoimprecise.search.problem import Problem
    from evoimprecise.search.survival import Survival
    from evoimprecise.storage.archive import load_run
    from evoimprecise.storage.merging import merge_runs
    from evoimprecise.storage.run import Policy, Run, Sensitivity, Timeline
    from evoimprecise.study.evaluation import Evaluation, evaluate
    from evoimprecise.study.loading import load_study
    from evoimprecise.study.prognosis import Prognosis, prognose
    from evoimprecise.study.sensitivity import sensitivity
    from evoimprecise.study.study import Model, Study
    from evoimprecise.study.timeline import over_time
    from evoimprecise.uncertainty.fitness import Fitness
    from evoimprecise.uncertainty.possibility import Possibility

_HOMES = {
    "decision.choice": ["Choice", "choose"],
    "decision.findings": ["notes"],
    "errors": ["InputError", "ModelError"],
    "model.constraints": ["Constraint"],
    "model.inputs": ["Batch", "Inputs"],
    "model.objectives": ["Objective"],
    "model.parameters": ["Parameter"],
    "model.random": ["Random"],
    "model.variables": ["Variable"],
    "ranking.comparison": ["compare"],
    "ranking.pareto": ["non_dominated"],
    "ranking.ties": ["rank"],
    "report.export": ["export", "table"],
    "report.page": ["write_report"],
    "search.optimization": ["optimize"],
    "search.problem": ["Problem"],
    "search.survival": ["Survival"],
    "storage.archive": ["load_run"],
    "storage.merging": ["merge_runs"],
    "storage.run": ["Policy", "Run", "Sensitivity", "Timeline"],
    "study.evaluation": ["Evaluation", "evaluate"],
    "study.loading": ["load_study"],
    "study.prognosis": ["Prognosis", "prognose"],
    "study.sensitivity": ["sensitivity"],
    "study.study": ["Model", "Study"],
    "study.timeline": ["over_time"],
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
