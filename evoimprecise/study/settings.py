"""How a study is simulated and searched. docs/studies.md explains each setting."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from evoimprecise.algorithms import ALGORITHMS, SURROGATE, Algorithm
from evoimprecise.errors import InputError, check_name
from evoimprecise.study import limits
from evoimprecise.study.spec import Count, Number, Spec

Ties = Literal["layers", "chain"]
ComparisonName = Literal["paired", "independent"]
Seed = Annotated[Count, Field(ge=0, lt=2**63)]
Probability = Annotated[Number, Field(ge=0, le=1)]


def check_threshold(threshold: float) -> float:
    if not 0 <= threshold < 0.5:
        raise InputError(
            f"the threshold is {threshold:g}; give one from 0 to below 0.5. It is the share of the "
            "evidence that may stay in doubt, and from a half on, two designs could beat each "
            "other."
        )
    return threshold


def _known_algorithm(name: str) -> str:
    check_name("algorithm", name, ALGORITHMS)
    return name


def _size(least: int, limit: int) -> AfterValidator:
    def check(size: int) -> int:
        if size < least:
            raise InputError(f"found {size}; give {least} or more.")
        if size > limit:
            raise InputError(f"{size:,} is past the limit of {limit:,}; give fewer.")
        return size

    return AfterValidator(check)


class Settings(Spec):
    histories: Annotated[Count, _size(1, limits.HISTORIES)] = 1000
    samples: Annotated[Count, _size(0, limits.SAMPLES)] = 50
    bounds: Literal["corners", "sample", "search"] = "corners"
    sampling: Literal["lhs", "random"] = "lhs"
    seed: Seed = 0
    listed_boxes: Annotated[Count, _size(1, limits.BOXES)] = 5000
    sampled_boxes: Annotated[Count, _size(1, limits.BOXES)] = 500
    corners: Annotated[Count, _size(4, limits.CORNERS)] | None = None
    cuts: Annotated[Count, _size(2, 1001)] = 21

    threshold: Annotated[Number, AfterValidator(check_threshold)] = 0.3
    ties: Ties | None = None
    comparison: ComparisonName | None = None
    algorithm: Annotated[str, AfterValidator(_known_algorithm)] = "nsga2"
    budget: Annotated[Count, _size(1, limits.DESIGNS)] | None = None
    calls: Annotated[Count, _size(1, limits.CALLS)] | None = None
    search_seed: Seed | None = None
    population: Annotated[Count, _size(2, 2000)] | None = None
    generations: Annotated[Count, _size(1, 100_000)] | None = None
    crossover: Probability | None = None
    mutation: Probability | None = None
    selection: Literal["fit-fit", "fit-weak", "random"] = "fit-fit"
    replacement: Literal["children", "fittest"] = "children"
    bits: Annotated[Count, _size(1, 30)] = 10
    archive_size: Annotated[Count, _size(1, limits.DESIGNS)] | None = None
    confirmation: Annotated[Count, _size(0, 1000)] = 4
    confirmation_cap: Annotated[Count, _size(0, limits.HISTORIES)] = 512
    solver: Literal["auto", "simulate"] = "auto"
    on_error: Literal["stop", "skip"] = "stop"
    time_limit: Annotated[Number, Field(gt=0)] | None = None

    @model_validator(mode="before")
    @classmethod
    def _calls_select_the_surrogate(cls, given: Any) -> Any:
        if isinstance(given, dict) and given.get("calls") is not None:
            return {"algorithm": SURROGATE} | given
        return given

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.calls and self.algorithm != SURROGATE:
            raise InputError(
                f"calls selects the algorithm {SURROGATE}, not {self.algorithm}; leave one out."
            )
        if self.bounds == "sample" and not self.samples:
            raise InputError('samples is 0, but bounds = "sample" needs them; give 1 or more.')
        limits.check_histories(self.samples, self.histories)
        return self

    @property
    def search(self) -> Algorithm:
        """For the package."""
        return ALGORITHMS[self.algorithm]

    @property
    def tie_rule(self) -> Ties:
        return self.ties or ("chain" if self.search.published else "layers")

    @property
    def comparison_name(self) -> ComparisonName:
        """For the package. Unless one is named, a tie rule or `paper` asks for the published."""
        return self.comparison or (
            "independent" if self.ties or self.search.published else "paired"
        )

    @property
    def seed_of_search(self) -> int:
        return self.seed if self.search_seed is None else self.search_seed

    def completed(self) -> "Settings":
        """With the algorithm's own defaults filled in."""
        defaults = {**self.search.defaults, "ties": self.tie_rule}
        if self.comparison_name == "independent" and not self.generations:
            defaults |= self.search.ranked_defaults
        missing = {key: value for key, value in defaults.items() if getattr(self, key) is None}
        return self.changed(**missing, comparison=self.comparison_name)

    def changed(self, **changes: Any) -> "Settings":
        """A copy with the changes that are not None."""
        given = {key: value for key, value in changes.items() if value is not None}
        if "calls" in given and self.algorithm != SURROGATE:  # these were meant for another search
            given = dict.fromkeys(("budget", "population", "generations")) | given
            given.setdefault("algorithm", SURROGATE)
        elif self.calls and given.get("algorithm", SURROGATE) != SURROGATE:
            given.setdefault("calls", None)
        named = ALGORITHMS.get(str(given.get("algorithm")))
        if named and named.lists_all and not self.search.lists_all:
            given.setdefault("budget", None)  # the old one was meant for a search
        if "ties" in given or (named and named.published):
            given.setdefault("comparison", None)  # naming these overrides an earlier "paired"
        return Settings(**{**dict(self), **given})

    def for_fitness(self) -> dict[str, Any]:
        """The settings that decide a fitness."""
        sizes = ("histories", "samples", "listed_boxes", "sampled_boxes", "cuts")
        keys = (*sizes, "bounds", "sampling", "seed", *(["corners"] if self.corners else []))
        return {key: getattr(self, key) for key in keys}
