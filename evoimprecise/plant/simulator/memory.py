"""The engine's memory: one record that holds a plant and the state of its current history.

Compiled routines pass it around as a single pointer. Whatever a study may give by name is a
float, so that inputs can be written to it by position. Integers are unsigned, which spares each
look-up a test for a negative index.
"""

from typing import Any

import numpy as np

from evoimprecise.plant.description import limits
from evoimprecise.results.breakdown import CAUSES

Record = Any


def _codes(start: int, stop: int) -> list[Any]:
    """Of the fields' type: numba would compile a routine again for each plain int passed."""
    return list(np.arange(start, stop, dtype=np.uint32))


LAWS = ("fixed", "exponential", "weibull", "lognormal", "gamma")
FIXED, EXPONENTIAL, WEIBULL, LOGNORMAL, GAMMA = range(5)
MEASURES = ("mean", "rate", "b10")  # any other is the law's scale
MEAN, RATE, B10, SCALE = range(4)

# The numbers of CAUSES. The first two also number a component's jobs.
REPAIR, PREVENTIVE, TEST, UNDETECTED, COMMON_CAUSE, NO_SPARE, NO_CREW = _codes(0, 7)
PURCHASE, RUNNING, LOST_OUTPUT, HOLDING, CREWS = _codes(7, 12)
SHARED: Any = np.uint32(limits.COMPONENTS)  # the account of what belongs to no component

NONE: Any = np.uint32(2**32 - 1)
ACTUAL, KNOWN = _codes(0, 2)  # the plant as it is, and as it seems while failures are hidden

GATES = 2 * limits.MENTIONS + 1
LISTED = 8 * limits.MENTIONS
PASSAGES, DRAWS = 2**16, 2**15  # remembered: of wear, and from the laws
SLOTS = 4096  # of the event queue: a power of two, with room for all units and spares


def _record(floats: str = "", integers: str = "", **others: Any) -> np.dtype:
    fields: list[Any] = [(name, np.float64) for name in floats.split()]
    fields += [(name, np.uint32) for name in integers.split()]
    return np.dtype([*fields, *others.items()], align=True)


SPAN = _record(integers="start stop")  # of the plant's `lists`, `states` or `units`
QUEUE = _record(integers="first last")  # of units, linked by their `behind`
LAW = _record("size shape scale", "kind measure", salt=np.uint64)
STATE = _record("failure_rate running_cost", stay=LAW)
WEAR = _record("shape_rate scale fails_at")
PROOF_TEST = _record("interval offset staggered cost coverage threshold", "quiet", duration=LAW)
JOB = _record("cost age_kept", "spare", duration=LAW)
CAUSE = _record("beta", members=SPAN)

COMPONENT = _record(
    "count price hidden age interval opportunity_age",
    "number wears is_standby uncovered",
    working=np.int64,  # copies
    wanted=np.int64,
    shortfall=np.int64,  # as its standbys last heard it
    salt=np.uint64,
    states=SPAN,
    units=SPAN,
    gates=SPAN,
    standbys=SPAN,
    causes=SPAN,
    wear=WEAR,
    test=PROOF_TEST,
    jobs=(JOB, 2),
)

# One copy of a component.
UNIT = _record(
    "age born "  # its age while it stands; while it runs, the plant's clock at age 0
    "entered ends "  # the ages at which its stay in a state began and will end
    "wear "  # at the start of this life
    "coverage_draw "  # tests see this life's damage if their coverage is greater
    "first_test test date "  # a time; the numbers of its next test and calendar replacement
    "task_ends spending billed",
    "number component life state event "
    "sudden failed struck "  # the stay ends in failure; it has failed; by a common cause
    "job opportune awaits behind "  # the job that it needs, and what that waits for
    "task "  # the job or test that is under way
    "called serves runs works touched parked",
    salt=np.uint64,
    history_key=np.uint64,
    rng_key=np.uint64,  # the key of this life
)

GATE = _record(
    "needed",
    "parent needs_all subgates",
    need=np.int64,
    counted=SPAN,
    margin=(np.int64, 2),  # working members less those needed, ACTUAL and KNOWN
)

SPARE = _record(
    "stock holding_cost shelf billed",
    "slot surplus",
    delivered=np.int64,
    ordered=np.int64,
    lead_time=LAW,
    queue=QUEUE,
    arrivals=(np.float64, limits.ORDERS),
)

PLANT = _record(
    "horizon downtime_cost discount_rate ages_while_down crews crew_cost "
    "now clock "  # the clock by which units age stands still if they rest with the plant
    "instant "  # times closer than this are the same
    "idle_crews billed downtime cost "
    "effort",  # the starts of units and the events, in all histories so far
    "component_count state_count spare_count gate_count unit_count leaves "
    "opportunistic corrective keeps_accounts keeps_draws down resting stop_used failures events "
    "touched_count parked_count uncovered_count",
    queue=QUEUE,
    components=(COMPONENT, limits.COMPONENTS),
    states=(STATE, limits.STATES),
    causes=(CAUSE, limits.COMMON_CAUSES),
    gates=(GATE, GATES),
    lists=(np.uint32, LISTED),
    units=(UNIT, limits.UNITS),
    spares=(SPARE, limits.SPARES),
    due=(np.float64, SLOTS),
    event_queue=(np.float64, 2 * SLOTS),
    touched=(np.uint32, limits.UNITS),
    parked=(np.uint32, limits.UNITS),
    uncovered=(np.uint32, limits.COMPONENTS),
    accounts=(np.float64, (2, SHARED + 1, len(CAUSES))),
    passages=(_record("level time", key=np.uint64), PASSAGES),
    draws=(_record("value", key=np.uint64), DRAWS),
)
