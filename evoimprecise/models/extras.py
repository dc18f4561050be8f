"""What a model may offer beside its outputs. A built-in model overrides what it can do."""

from collections.abc import Sequence
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from evoimprecise.models.parts import ModelParts
from evoimprecise.study.definition import StudyDefinition
from evoimprecise.study.model import BUILT_IN, Model
from evoimprecise.study.statistics import Statistic
from evoimprecise.study.variables import Design


class Extras:
    noun = "model"  # what notes call it
    file: Path | None = None  # its code
    version: str | None = None  # what its results are keyed by, in place of its source
    counts_events = False
    file_keys: tuple[str, ...] = ()  # those under [system] that name a file beside the study

    def complete(self, definition: StudyDefinition) -> StudyDefinition:
        """The study with all that its [system] implies. This is called once, as it is read."""
        return definition

    def with_units(self, definition: StudyDefinition) -> StudyDefinition:
        """The study with the units in which the model reads it, given its evidence."""
        return definition

    def describe(self, definition: StudyDefinition) -> list[str]:
        """How the study was understood, in paragraphs."""
        return []

    def check(self, definition: StudyDefinition) -> list[str]:
        """Warnings. A faulty study is refused, and nothing is run."""
        return []

    def priced(self, definition: StudyDefinition, searched: Sequence[str]) -> list[str]:
        """Those of the searched objectives that another of them already holds, at a price."""
        return []

    def evaluators(self, definition: StudyDefinition, statistics: Sequence[Statistic]) -> list[Any]:
        """Kinds of `Evaluator` that are tried before the usual ones."""
        return []

    def method(self, definition: StudyDefinition) -> str:
        """How its objectives are worked out, if there is more than one way."""
        return ""

    def independent_parts(self, definition: StudyDefinition, code: Any) -> ModelParts | None:
        """Those over which its objectives are sums."""
        return None

    def lighter_settings(self, definition: StudyDefinition) -> dict[str, int]:
        """Defaults that suit it better, where it is not simulated."""
        return {}

    def count_events(self, definition: StudyDefinition, code: Any, design: Design) -> float:
        """The events in one history at the nominal parameters, if it `counts_events`."""
        return 0.0

    def break_down(self, definition: StudyDefinition, code: Any, design: Design) -> Any:
        """A `Breakdown` of the design at the nominal parameters, or None."""
        return None


def extras_of(model: Model) -> Extras:
    return extras_named(model.bundled)


def extras_named(bundled: object) -> Extras:
    return resolve_name(BUILT_IN[str(bundled)])() if str(bundled) in BUILT_IN else Extras()
