"""The engine's memory: one record that holds a plant and the state of its current history.

Compiled routines pass it around as a single pointer. Whatever a study may give by name is a
float, so that inputs can be written to it by position. Integers are unsigned, which spares each
look-up a test for a negative index.
"""

from typing import Any

import numpy as np

from evoimprecise.plant.description import limits
from evoimprecise.plant.description.outputs import OUTPUTS
from evoimprecise.results.breakdown import CAUSES

Record = Any


def _codes(start: int, stop: int) -> list[Any]:
    """Of the fields' type: numba would compile a routine again for each plain int passed."""
    return list(np.arange(start, stop, dtype=np.uint32))


LAWS = ("fixed", "exponential", "weibull", "lognormal", "gamma")
FIXED, EXPONENTIAL, WEIBULL, LOGNORMAL, GAMMA = range(5)
MEASURES = ("mean", "rate", "b10")  # any other is the law's scale
MEAN, RATE, B10, SCALE = range(4)

# The numbers of CAUSES. The first two are also the kinds of job.
REPAIR, PREVENTIVE, TEST, UNDETECTED, COMMON_CAUSE, NO_SPARE, NO_CREW = _codes(0, 7)
PURCHASE, RUNNING, LOST_OUTPUT, HOLDING, CREWS = _codes(7, 12)
SHARED: Any = np.uint32(0)  # the account of what belongs to no component

NONE: Any = np.uint32(2**32 - 1)
ACTUAL, KNOWN = _codes(0, 2)  # the plant as it is, and as it seems while failures are hidden

GATES = 2 * limits.MENTIONS + 1
LISTED = 8 * limits.MENTIONS
PASSAGES, DRAWS = 2**16, 2**15  # remembered: of wear, and from the laws
OUTAGES = 2**19  # in the log
SLOTS = 2**14  # of the event queue: a power of two, with room for all units and spares


def _record(floats: str = "", integers: str = "", **others: Any) -> np.dtype:
    fields: list[Any] = [(name, np.float64) for name in floats.split()]
    fields += [(name, np.uint32) for name in integers.split()]
    return np.dtype([*fields, *others.items()], align=True)


SPAN = _record(integers="start stop")  # of one of the plant's arrays
QUEUE = _record(integers="first last")  # of units, linked by their `behind`
LAW = _record("size shape location scale", "kind measure", salt=np.uint64)
STATE = _record("failure_rate running_cost", stay=LAW)
WEAR = _record("shape_rate scale fails_at")
JOB = _record("cost age_kept", "spare renews_unit account", duration=LAW)
CAUSE = _record("beta", members=SPAN, salt=np.uint64)  # its members are modes
LEVEL = _record("share", "gate")
PROOF_TEST = _record(
    "interval offset staggered cost coverage detection", "quiet", duration=LAW, salt=np.uint64
)
# What one of its component's tests can see of a mode.
FINDING = _record("threshold", "sees")

MODE = _record(
    "hidden probability starts_failed",
    "component position wears fixed repair "  # `fixed`: it has a probability in place of a life
    "partly_covered",  # some test of it has a coverage below 1
    salt=np.uint64,
    states=SPAN,
    causes=SPAN,
    findings=SPAN,
    wear=WEAR,
)

COMPONENT = _record(
    "count price downtime_cost age interval opportunity_age idle_ageing idle_slowness "
    "fails_to_start",
    "number account is_standby uncovered preventive spends "
    "quiet",  # none of its tests is an event until it fails
    working=np.int64,  # copies
    wanted=np.int64,
    shortfall=np.int64,  # as its standbys last heard it
    modes=SPAN,  # a failure to start is the last
    tests=SPAN,
    units=SPAN,
    gates=SPAN,
    standbys=SPAN,
)

# One mode of one unit, in its current life.
LIFE = _record(
    "entered ends "  # the unit's ages at which its stay in a state began and will end
    "wear level next_level "  # at the start of this life; the threshold last passed, and the next
    "coverage_draw",  # tests see this life's damage if their coverage is greater
    "unit mode findings states "  # the last two are where its mode's start
    "number state "  # `number` counts its lives
    "sudden failed struck found",  # it ends in failure; it has; by a common cause; it is known
    salt=np.uint64,
    history_key=np.uint64,
    rng_key=np.uint64,  # of this life
)

# One test of one unit.
SCHEDULE = _record("first next due", "active")  # a time; the number of its next test; and its time

# One copy of a component.
UNIT = _record(
    "pace "  # of its ageing: 1 while it runs, less while it waits, and 0 while it stands
    "age born "  # its age while it stands; else it is pace x the plant's clock, less `born`
    "date "  # the number of its next calendar replacement
    "task_ends spending billed",
    "number component event ending "  # the life whose stay ends first
    "failed "  # in how many modes
    "job order renewed opportune "  # the kind of job that it needs, which job, and for which life
    "awaits behind "  # what that waits for
    "task "  # the job or test that is under way
    "starts spends_on called serves runs works touched parked",
    lives=SPAN,
    schedules=SPAN,
)

# A gate comes before its members. `parent` is the first of its `parents`.
GATE = _record(
    "needed",
    "parent needs_all subgates critical",
    need=np.int64,
    parents=SPAN,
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
    "idle_crews billed downtime lost cost planned_cost last_failure "
    "effort",  # the starts of units and the events, in all histories so far
    "component_count state_count job_count spare_count gate_count level_count "
    "account_count unit_count life_count schedule_count leaves top "  # `top` says whether it runs
    "opportunistic shares_gates corrective keeps_accounts keeps_draws down resting stop_used "
    "stopped keeps_log failures stops events touched_count parked_count uncovered_count",
    slot_mask=np.int64,
    outage_count=np.int64,
    history_key=np.uint64,
    queue=QUEUE,
    outputs=(np.float64, len(OUTPUTS)),
    levels=(LEVEL, limits.LEVELS),
    components=(COMPONENT, limits.COMPONENTS),
    modes=(MODE, limits.MODES),
    states=(STATE, limits.STATES),
    jobs=(JOB, limits.MODES + limits.COMPONENTS),
    tests=(PROOF_TEST, limits.MODES),
    findings=(FINDING, LISTED),
    causes=(CAUSE, limits.COMMON_CAUSES),
    gates=(GATE, GATES),
    lists=(np.uint32, LISTED),
    units=(UNIT, limits.UNITS),
    lives=(LIFE, limits.MODES),
    schedules=(SCHEDULE, limits.MODES),
    spares=(SPARE, limits.SPARES),
    due=(np.float64, SLOTS),
    event_queue=(np.float64, 2 * SLOTS),
    touched=(np.uint32, limits.UNITS),
    parked=(np.uint32, limits.UNITS),
    uncovered=(np.uint32, limits.COMPONENTS),
    untold=(np.uint32, LISTED),  # gates that have yet to hear of a change
    accounts=(np.float64, (1 + limits.COMPONENTS + limits.MODES, 3, len(CAUSES))),
    passages=(_record("level time", key=np.uint64), PASSAGES),
    draws=(_record("value", key=np.uint64), DRAWS),
    outages=(_record("start end", code=np.int64, key=np.uint64), OUTAGES),
)
