"""A unit's way through its states, from the start of a life to its failure."""

import math

import numpy as np

from evoimprecise.kernels import uniform

from ..memory import Record
from .draws import draw, exponential, stream
from .hazards import life_left
from .routine import inlined, routine
from .wear import time_to_wear

# Successive lives have successive streams. Far beyond those lie the streams of a life's states,
# its job and its order. Single draws take numbers that no law reaches.
_STATE, DURATION, LEAD_TIME = np.array([100_000_007, -100_000_007, -200_000_014])
SHOCK, COVERAGE, CAUSE, SEVERITY = np.arange(1000, 1004)


@routine
def age_of(plant: Record, unit: Record) -> float:
    return plant.clock - unit.born if unit.runs else unit.age


@routine
def next_life_key(unit: Record) -> None:
    unit.life += 1
    unit.rng_key = stream(unit.history_key, np.int64(unit.life))


@inlined
def _end_of_wear_state(plant: Record, component: Record, unit: Record) -> float:
    """Both states measure from the start of the life, since they follow one path."""
    wear = component.wear
    unit.sudden = unit.state == 1 or component.test.threshold >= wear.fails_at
    level = wear.fails_at if unit.sudden else component.test.threshold
    return unit.entered + time_to_wear(plant, unit, level - unit.wear)


@routine
def draw_stay(plant: Record, unit: Record, age: float) -> None:
    """Settle at what age the unit leaves its state, given that it is still there at `age`."""
    component = plant.components[unit.component]
    if component.wears:
        unit.ends = _end_of_wear_state(plant, component, unit)
        return
    state = plant.states[component.states.start + unit.state]
    key = stream(unit.rng_key, unit.state * _STATE)
    if age > unit.entered:
        stay = life_left(state.stay, age - unit.entered, key)
    else:
        stay = draw(plant, state.stay, key)
    shock = exponential(key, SHOCK) / state.failure_rate if state.failure_rate else math.inf
    unit.sudden = shock < stay or component.states.start + unit.state + 1 == component.states.stop
    unit.ends = age + min(stay, shock)


@routine
def degrade(plant: Record, unit: Record) -> None:
    unit.state += 1
    if not plant.components[unit.component].wears:
        unit.entered = unit.ends
    draw_stay(plant, unit, unit.ends)


@routine
def begin_life(plant: Record, unit: Record, kept: float) -> None:
    """Restore a unit that stands. It keeps a share of its age (Kijima 1989, model II)."""
    component = plant.components[unit.component]
    if kept == 0:
        unit.age = unit.entered = unit.wear = 0.0
        unit.state = 0
    else:
        state = 0 if component.wears else int(kept * unit.state + 1e-9)
        stayed = unit.ends - unit.entered if state == unit.state and not component.wears else 0.0
        unit.state, unit.wear = state, kept * component.wear.fails_at
        unit.age *= kept
        unit.entered = unit.age - kept * stayed
    unit.failed = unit.struck = False
    next_life_key(unit)
    unit.coverage_draw = uniform(unit.rng_key, COVERAGE) if component.test.coverage < 1 else 0.0
    draw_stay(plant, unit, unit.age)
