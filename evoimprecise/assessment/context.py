"""A study made ready for one job."""

import uuid
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeVar

from evoimprecise.assessment.staleness import Staleness
from evoimprecise.errors import at
from evoimprecise.models.code import Code, snapshot
from evoimprecise.models.extras import Extras, extras_of
from evoimprecise.propagation.evaluator import Evaluator
from evoimprecise.study.definition import StudyDefinition
from evoimprecise.study.resolved import ResolvedStudy
from evoimprecise.study.settings import Settings

Cache = bool | str | Path
Result = TypeVar("Result")


@dataclass(frozen=True)
class RunContext:
    """The study, a snapshot of its code, and what the job may use."""

    resolved: ResolvedStudy
    code: Code
    cache: Cache
    client: Any
    progress: bool
    journal: Path | None = None
    time_limit: float | None = None  # for one design at these settings
    notes: tuple[str, ...] = ()  # on settings that were chosen for the user
    first_samples: int | None = None  # bounds leave out the inner points after these
    evaluator: type[Evaluator] | None = None  # one that stands in for the model
    staleness: Staleness = field(default_factory=Staleness)
    name: str = field(default_factory=lambda: uuid.uuid4().hex)

    @classmethod
    def of(
        cls,
        resolved: ResolvedStudy,
        cache: Cache = True,
        client: Any = None,
        progress: bool = False,
    ) -> "RunContext":
        with at(resolved.file):
            code = snapshot(resolved.model, cached=cache is not False)
        limit = resolved.definition.settings.time_limit
        return cls(resolved, code, cache, client, progress, time_limit=limit)

    @property
    def extras(self) -> Extras:
        return extras_of(self.resolved.model)

    @property
    def definition(self) -> StudyDefinition:
        return self.resolved.definition

    @property
    def settings(self) -> Settings:
        return self.resolved.definition.settings

    def model_warnings(self) -> list[str]:
        with at(self.resolved.title):
            return self.extras.check(self.definition)

    def with_settings(self, **settings: Any) -> "RunContext":
        """More histories get as much more time."""
        resolved, limit = self.resolved.with_settings(**settings), self.time_limit
        if limit:
            limit *= max(resolved.definition.settings.histories / self.settings.histories, 1)
        return replace(self, resolved=resolved, time_limit=limit)

    def retry_if_stale(self, job: Callable[[], Result]) -> Result:
        """The job's result. It is done again if it used stored results that then proved stale."""
        result = job()
        return job() if self.staleness.used else result
