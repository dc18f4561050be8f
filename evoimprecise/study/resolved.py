"""A whole study as the plain value that the package passes around."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from evoimprecise.errors import at, check_name
from evoimprecise.study.constraints import Constraint
from evoimprecise.study.definition import StudyDefinition
from evoimprecise.study.model import Lifetime, Model, TimeBins
from evoimprecise.study.objectives import Objective
from evoimprecise.study.statistics import Statistic
from evoimprecise.uncertainty.opinions import Opinion


@dataclass(frozen=True)
class ResolvedStudy:
    definition: StudyDefinition
    model: Model
    over_time: TimeBins | None = None
    prognosis: Lifetime | None = None
    fuzzy_opinions: tuple[Opinion, ...] = ()
    file: Path | None = None
    origin: dict[str, Any] = field(default_factory=dict)  # how it was loaded and changed
    chosen: frozenset[str] = frozenset()  # the settings that were given, and so are no defaults

    @property
    def title(self) -> str:
        """What errors call the study."""
        return str(self.file or self.definition.name)

    def redefined(self, **changes: Any) -> "ResolvedStudy":
        return replace(self, definition=self.definition.changed(**changes))

    def with_settings(self, **settings: Any) -> "ResolvedStudy":
        changed = self.redefined(settings=self.definition.settings.changed(**settings))
        given = {name for name, value in settings.items() if value is not None}
        return replace(changed, chosen=self.chosen | given)

    def with_baseline(self, values: Mapping[str, Any]) -> "ResolvedStudy":
        """With today's policy. Variables left out keep their values in the study's own."""
        with at("baseline"):
            design = self.definition.space.accept(values, self.definition.baseline)
        return self.redefined(baseline=design)

    def focused(self, names: Sequence[str]) -> "ResolvedStudy":
        """With only these objectives, and those that limits need: a limited output becomes one."""
        objectives = dict(self.definition.objectives)
        for name in names:
            check_name("objective", name, objectives)
        constraints = [_on_objective(each, objectives) for each in self.definition.constraints]
        needed = {*names, *(constraint.objective for constraint in constraints)}
        objectives = {name: each for name, each in objectives.items() if name in needed}
        if all(each.weight == 0 for each in objectives.values()):
            objectives = {
                k: each.model_copy(update={"weight": None}) for k, each in objectives.items()
            }
        return self.redefined(objectives=objectives, constraints=tuple(constraints))

    def for_fuzzy_method(self) -> "ResolvedStudy":
        return self.redefined(opinions=self.fuzzy_opinions) if self.fuzzy_opinions else self


def _on_objective(constraint: Constraint, objectives: dict[str, Objective]) -> Constraint:
    """The same limit, on an objective that is the output's mean. One is added if need be."""
    if (output := constraint.output) is None:
        return constraint
    means = (name for name, each in objectives.items() if each.statistic(name) == Statistic(output))
    name = next(means, f"mean {output}" if output in objectives else output)
    objectives.setdefault(name, Objective(output=output))
    return constraint.model_copy(update={"objective": name, "output": None})
