"""The searches by name. This imports nothing heavy, so that --help can list them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

SURROGATE = "surrogate"
_GENETIC = ("budget", "search_seed", "population", "generations", "crossover", "mutation")


@dataclass(frozen=True)
class Algorithm:
    search: str  # its Search, as "module:class" under evoimprecise.search
    defaults: Mapping[str, Any] = field(default_factory=dict)
    settings: tuple[str, ...] = ("budget", "search_seed")  # those of the search that it reads
    published: bool = False  # it has the published comparison and tie rule by default
    lists_all: bool = False  # it evaluates every design
    ranked_defaults: Mapping[str, Any] = field(default_factory=dict)  # under the published ranking


ALGORITHMS = {
    "nsga2": Algorithm(
        "default:DefaultSearch",
        {"population": 40, "crossover": 0.9},
        _GENETIC,
        ranked_defaults={"budget": 600},
    ),
    "paper": Algorithm(
        "paper:PaperSearch",
        {"generations": 50, "population": 30, "crossover": 1.0, "mutation": 0.001},
        (*_GENETIC, "selection", "replacement", "bits"),
        published=True,
    ),
    # It spends calls and not designs, so jobs/costly.py runs it in place of a Search.
    SURROGATE: Algorithm("", {"population": 8}, ("calls", "search_seed", "population")),
    "exhaustive": Algorithm("exhaustive:ExhaustiveSearch", settings=(), lists_all=True),
}
