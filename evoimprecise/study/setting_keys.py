"""The settings as keyword arguments, so that an editor can complete and check them."""

from typing import Literal, TypedDict

from evoimprecise.study.settings import ComparisonName, Ties


class SettingKeys(TypedDict, total=False):
    """The fields of `Settings`, with their types. A test holds the two equal."""

    histories: int
    samples: int
    bounds: Literal["corners", "sample", "search"]
    sampling: Literal["lhs", "random"]
    seed: int
    listed_boxes: int
    sampled_boxes: int
    corners: int | None
    cuts: int
    solver: Literal["auto", "simulate"]

    threshold: float
    ties: Ties | None
    comparison: ComparisonName | None
    algorithm: str
    budget: int | None
    calls: int | None
    search_seed: int | None
    population: int | None
    generations: int | None
    crossover: float | None
    mutation: float | None
    selection: Literal["fit-fit", "fit-weak", "random"]
    replacement: Literal["children", "fittest"]
    bits: int
    archive_size: int | None
    confirmation: int
    confirmation_cap: int
    on_error: Literal["stop", "skip"]
    time_limit: float | None
