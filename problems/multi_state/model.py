"""Like components in series that degrade through states. Rules: docs/multi-state.md."""

import math
from typing import Any

import numpy as np
from system import NO_STAY, Reader

from evoimprecise import Batch, InputError, Random
from evoimprecise.kernels import branch, kernel, uniform

Array = Any

MOST_EVENTS = 10_000_000
EXPONENTIAL, WEIBULL, LOGNORMAL, GAMMA = range(4)
# Times are running times, which stand still while the system is down.
PART = np.dtype(
    [
        ("key", np.uint64),
        ("life", np.int64),
        ("state", np.int64),
        ("born", float),
        ("due", float),
        ("fails", np.bool_),
    ],
    align=True,
)


def simulate(x: Batch, random: Random) -> dict[str, Array]:
    system = Reader(x)
    outputs = np.empty((3, *x.batch_shape, random.histories))
    parts = np.zeros(int(system.plants["components"].max()), PART)
    _histories(system.plants, system.stages, parts, random.keys, outputs)
    return dict(zip(("unavailability", "cost", "failures"), outputs, strict=True))


@kernel(allocates=False)
def _normal(key: int, draw: int) -> float:
    radius = math.sqrt(-2 * math.log(uniform(key, draw)))
    return radius * math.cos(2 * math.pi * uniform(key, draw + 1))


@kernel(allocates=False)
def _gamma(key: int, shape: float) -> float:
    """Marsaglia and Tsang (2000). Its retries use only this stay's own stream."""
    boost = uniform(key, 1) ** (1 / shape) if shape < 1 else 1.0
    d = min(shape, 1e12) + (2 / 3 if shape < 1 else -1 / 3)
    draw = 2
    while True:
        z = _normal(key, draw)
        v = (1 + z / math.sqrt(9 * d)) ** 3
        if v > 0 and math.log(uniform(key, draw + 2)) < z * z / 2 + d - d * v + d * math.log(v):
            return d * v * boost
        draw += 3


@kernel(allocates=False)
def _enter(part: Any, stage: Any, state: int, now: float) -> None:
    """Start a stay, and draw when and how it ends."""
    key = branch(part.key, (part.life << 16) + state)
    if stage.law == NO_STAY:
        stay = np.inf
    elif stage.law == LOGNORMAL:
        stay = stage.scale * math.exp(stage.form * _normal(key, 1))
    elif stage.law == GAMMA:
        stay = stage.scale * _gamma(key, stage.form)
    else:
        unit = -math.log(uniform(key, 1))
        stay = stage.scale * (unit if stage.law == EXPONENTIAL else unit ** (1 / stage.form))
    shock = -math.log(uniform(key, 0)) / stage.failure_rate if stage.failure_rate else np.inf
    part.state, part.due, part.fails = state, now + min(stay, shock), shock < stay


@kernel(allocates=False)
def _restore(part: Any, stages: Array, state: int, now: float) -> None:
    part.life += 1
    if state == 0:
        part.born = now
    _enter(part, stages[state], state, now)


@kernel(allocates=False)
def _next_due(due: float, interval: float, clock: float) -> float:
    """The first scheduled time after the clock."""
    return due + interval * (math.floor(max(clock - due, 0.0) / interval) + 1)


@kernel(allocates=False)
def _inspect(plant: Any, stages: Array, parts: Array, now: float, luck: int) -> int:
    """Repair the damage that the inspection finds. Returns how many repairs that takes."""
    repairs = 0
    for i in range(len(parts)):
        part = parts[i]
        damaged = part.state + 1 >= plant.preventive_threshold
        if damaged and uniform(luck, 2 * i) < plant.inspection_detection:
            repairs += 1
            if uniform(luck, 2 * i + 1) < plant.preventive_success:
                _restore(part, stages, min(int(plant.preventive_restores_to) - 1, part.state), now)
        elif plant.inspection_renews and not damaged:
            _restore(part, stages, 0, now)
    return repairs


@kernel(allocates=False)
def _history(plant: Any, stages: Array, parts: Array, key: int) -> tuple[float, float, float]:
    for i in range(len(parts)):
        parts[i].key, parts[i].life = branch(key, i + 2), -1
        _restore(parts[i], stages, 0, 0.0)
    horizon = plant.horizon
    now = clock = down = cost = 0.0
    inspections = failures = 0
    inspection, block = plant.inspection_interval, plant.block_replacement_interval
    for _ in range(MOST_EVENTS):
        soonest, oldest, spending = parts[0], parts[0], 0.0
        for part in parts:
            soonest = part if part.due < soonest.due else soonest
            oldest = part if part.born < oldest.born else oldest
            spending += stages[part.state].running_cost
        # Planned work that fell due during a stop follows it at once.
        to_block, to_inspection = max(block - clock, 0.0), max(inspection - clock, 0.0)
        to_age = max(oldest.born + plant.age_replacement_age - now, 0.0)
        wait = min(to_block, to_age, to_inspection, max(soonest.due - now, 0.0))
        cost += spending * min(wait, horizon - clock)
        now, clock = now + wait, clock + wait
        if clock >= horizon - 1e-9 * horizon:
            return down / horizon, cost, float(failures)
        stop = bill = 0.0
        if wait == to_block:
            for part in parts:
                _restore(part, stages, 0, now)
            stop = plant.block_replacement_duration * len(parts)
            bill = plant.block_replacement_cost * len(parts)
            block = _next_due(block, plant.block_replacement_interval, clock + stop)
        elif wait == to_age:
            _restore(oldest, stages, 0, now)
            stop, bill = plant.age_replacement_duration, plant.age_replacement_cost
        elif wait == to_inspection:
            repairs = _inspect(plant, stages, parts, now, branch(branch(key, 0), inspections))
            inspections += 1
            stop = plant.inspection_duration + repairs * plant.preventive_duration
            bill = plant.inspection_cost + repairs * plant.preventive_cost
            inspection = _next_due(inspection, plant.inspection_interval, clock + stop)
        elif soonest.fails or soonest.state + 1 == len(stages):
            mended = uniform(branch(key, 1), failures) < plant.corrective_success
            target = int(plant.corrective_restores_to) - 1 if mended else soonest.state
            _restore(soonest, stages, min(target, soonest.state), now)
            failures += 1
            stop, bill = plant.corrective_duration, plant.corrective_cost
            if plant.inspection_restarts_after_failure:
                inspection = clock + stop + plant.inspection_interval
        else:
            _enter(soonest, stages[soonest.state + 1], soonest.state + 1, now)
        stop = min(stop, horizon - clock)
        clock, down = clock + stop, down + stop
        cost += bill + (plant.downtime_cost * stop if stop else 0.0)
    raise InputError("a history has over ten million events; shorten the horizon.")


@kernel(allocates=False)
def _histories(plants: Array, stages: Array, parts: Array, keys: Array, outputs: Array) -> None:
    for d in range(plants.shape[0]):
        for p in range(plants.shape[1]):
            plant = plants[d, p]
            own = parts[: int(plant.components)]
            for h in range(len(keys)):
                unavailability, cost, failures = _history(plant, stages[d, p], own, keys[h])
                outputs[0, d, p, h], outputs[1, d, p, h] = unavailability, cost
                outputs[2, d, p, h] = failures
