"""A unit's way through the states of one mode, from the start of a life to its failure."""

import math

import numpy as np

from ..memory import Record
from .draws import branch, draw, exponential, stream, uniform
from .hazards import life_left
from .routine import routine, subroutine
from .wear import time_to_wear

# Successive lives have successive streams. Far beyond those lie the streams of a life's states,
# its job and its order. Single draws take numbers that no law reaches.
_STATE, DURATION, LEAD_TIME = np.array([100_000_007, -100_000_007, -200_000_014])
SHOCK, COVERAGE, CAUSE, SEVERITY = np.arange(1000, 1004)


@routine
def age_of(plant: Record, unit: Record) -> float:
    return unit.pace * plant.clock - unit.born if unit.pace else unit.age


@routine
def next_life_key(life: Record) -> None:
    life.number += 1
    life.rng_key = stream(life.history_key, np.int64(life.number))


@routine
def _end_of_wear_state(plant: Record, mode: Record, life: Record) -> float:
    """The tests' thresholds part the states. All measure from the start of the life, since they
    follow one path."""
    life.next_level = mode.wear.fails_at
    for place in range(mode.findings.start, mode.findings.stop):
        if life.level < plant.findings[place].threshold < life.next_level:
            life.next_level = plant.findings[place].threshold
    life.sudden = life.next_level == mode.wear.fails_at
    return life.entered + time_to_wear(plant, life, life.next_level - life.wear)


@subroutine
def _is_failed_throughout(plant: Record, mode: Record, life: Record) -> bool:
    """Each common cause takes its share of the probability, with one draw for all members."""
    own = mode.probability
    for place in range(mode.causes.start, mode.causes.stop):
        cause = plant.causes[plant.lists[place]]
        own -= cause.beta * mode.probability
        if uniform(branch(plant.history_key, cause.salt), 0) < cause.beta * mode.probability:
            life.struck = True
    return life.struck or uniform(life.history_key, 0) < own


@routine
def draw_stay(plant: Record, life: Record, age: float) -> None:
    """Settle at what age the unit leaves its state, given that it is still there at `age`."""
    mode = plant.modes[life.mode]
    if mode.wears:
        life.ends = _end_of_wear_state(plant, mode, life)
        return
    if mode.fixed:
        life.sudden, life.ends = True, 0.0 if _is_failed_throughout(plant, mode, life) else math.inf
        return
    state = plant.states[life.states + life.state]
    key = stream(life.rng_key, life.state * _STATE)
    if age > life.entered:
        stay = life_left(state.stay, age - life.entered, key)
    else:
        stay = draw(plant, state.stay, key)
    shock = exponential(key, SHOCK) / state.failure_rate if state.failure_rate else math.inf
    life.sudden = shock < stay or mode.states.start + life.state + 1 == mode.states.stop
    life.ends = age + min(stay, shock)


@routine
def degrade(plant: Record, life: Record) -> None:
    if plant.modes[life.mode].wears:
        life.level = life.next_level
    else:
        life.state += 1
        life.entered, life.level = life.ends, life.state + 1.0


@routine
def begin_life(plant: Record, life: Record, age: float, kept: float, stayed: float) -> None:
    """At the unit's `age`, with a share of its state and of the time that it `stayed` there."""
    mode = plant.modes[life.mode]
    if kept:
        state = int(kept * life.state + 1e-9)
        life.entered = age - kept * stayed if state == life.state and not mode.wears else age
        life.state, life.wear, life.level = state, kept * mode.wear.fails_at, state + 1.0
    else:
        life.entered, life.state, life.wear, life.level = age, 0, 0.0, 1.0
    if mode.wears:
        life.level = -1.0
    life.failed = life.struck = life.found = False
    next_life_key(life)
    life.coverage_draw = uniform(life.rng_key, COVERAGE) if mode.partly_covered else 0.0
    draw_stay(plant, life, age)
