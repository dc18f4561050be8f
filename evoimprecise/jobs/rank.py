"""Ranks the results that another simulator computed."""

from collections.abc import Collection
from pathlib import Path
from typing import Any

from evoimprecise.errors import check_name
from evoimprecise.ranking.pareto import chain_warning, non_dominated, rank_each
from evoimprecise.reading.result_table import read_results
from evoimprecise.study.settings import Ties, check_threshold


def rank_table(
    path: Path,
    threshold: float,
    ties: Ties,
    maximize: Collection[str],
    encoding: str | None,
    sheet: str | None = None,
) -> dict[str, Any]:
    check_threshold(threshold)
    results = read_results(path, encoding, sheet)
    for name in maximize:
        check_name("objective", name, results)
    columns = [[-f if k in maximize else f for f in own.values()] for k, own in results.items()]
    ranks = rank_each(columns, threshold, ties)
    designs = list(next(iter(results.values())))
    notes = []
    if ties == "chain":
        for name, column, own in zip(results, columns, ranks.T, strict=True):
            notes += chain_warning(name, column, own, threshold)
    return {
        "ranks": {
            design: dict(zip(results, row, strict=True))
            for design, row in zip(designs, ranks.tolist(), strict=True)
        },
        "pareto": [d for d, best in zip(designs, non_dominated(ranks), strict=True) if best],
        "notes": notes,
    }
