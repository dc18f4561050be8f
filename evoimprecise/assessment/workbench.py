"""A study made ready for one job."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from evoimprecise.errors import at
from evoimprecise.models.code import Code, snapshot
from evoimprecise.study.case import Case
from evoimprecise.study.definition import Definition
from evoimprecise.study.settings import Settings

Cache = bool | str | Path


@dataclass(frozen=True)
class Workbench:
    """The study, a snapshot of its code, and what the job may use, which changes no result."""

    case: Case
    code: Code
    cache: Cache
    client: Any
    progress: bool
    journal: Path | None = None

    @classmethod
    def of(
        cls, case: Case, cache: Cache = False, client: Any = None, progress: bool = False
    ) -> "Workbench":
        with at(case.file):
            return cls(case, snapshot(case.model), cache, client, progress)

    @property
    def definition(self) -> Definition:
        return self.case.definition

    @property
    def settings(self) -> Settings:
        return self.case.definition.settings

    def with_settings(self, **settings: Any) -> "Workbench":
        return replace(self, case=self.case.with_settings(**settings))
