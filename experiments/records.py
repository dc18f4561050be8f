"""Boxes from records with few failures: how wide a risk's bounds are, and how often they hold."""

import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from scipy import stats

import evoimprecise as evo
from experiments.output import table

SAMPLES, ITEMS, SCALE, SHAPE = 300, 1000, 9000, 2.5
AGES = (100, 500, 1000, 1500, 2500, 4000)
LEVELS = stats.chi2.ppf(np.arange(0.05, 1, 0.1), 1)


def risks(x: Any, random: Any) -> dict[str, Any]:
    return {str(age): -np.expm1(-((age / x.scale) ** x.shape)) for age in AGES}


def own_limits(time: Any, failed: Any, age: float) -> Any:
    """The mean of the risk's profile limits at the ten confidences, on a grid."""
    shapes, hazards = np.geomspace(0.1, 30, 300), np.linspace(-30, 8, 2000)[:, None]
    ages, counts = np.unique(time / age, return_counts=True)
    height = failed.sum() * (hazards + np.log(shapes)) + shapes * np.log(time[failed] / age).sum()
    height = (height - np.exp(hazards) * (counts @ ages[:, None] ** shapes)).max(axis=1)
    inside = (hazards[2 * (height.max() - height) <= level] for level in LEVELS)
    return np.mean([-np.expm1(-np.exp([own.min(), own.max()])) for own in inside], axis=0)


def bounds(time: Any, failed: Any, file: Path) -> Any:
    np.savetxt(file, np.column_stack([time, failed]), "%d", ",", header="time,event", comments="")
    study = evo.Study(
        risks,
        parameters={"scale": {"min": 0}, "shape": {"min": 0}},
        objectives={str(age): {} for age in AGES},
        records=[{"file": file, "law": "weibull", "scale": "scale", "shape": "shape"}],
        settings={"histories": 1, "samples": 0},
    )
    return evo.evaluate(study, cache=False).objectives


def main() -> None:
    generator = np.random.default_rng(0)
    covered, ratios = [], []
    with tempfile.TemporaryDirectory() as folder:
        for _ in range(SAMPLES):
            life = np.ceil(SCALE * generator.weibull(SHAPE, ITEMS))
            seen = 100 * generator.integers(1, 21, ITEMS)
            time, failed = np.minimum(life, seen), life <= seen
            found = [*bounds(time, failed, Path(folder) / "log.csv").values()]
            truth = -np.expm1(-((np.array(AGES) / SCALE) ** SHAPE))
            low, high = np.transpose([each.support for each in found])
            covered.append((low <= truth) & (truth <= high))
            widths = [np.ptp(own_limits(time, failed, age)) for age in AGES]
            ratios.append(np.array([each.width for each in found]) / widths)
    columns = (
        np.mean(covered, axis=0),
        *np.quantile(ratios, [0.5, 0.9], axis=0),
        np.min(ratios, 0),
    )
    header = ("age", "covered", "width ratio, median", "90% quantile", "least")
    table("records", header, list(zip(AGES, *np.round(columns, 3).tolist(), strict=True)))
