"""The compiled event simulator. An event changes units' flags and touches them; `events.py`
then works out what follows for the plant and the event queue.

docs/plant.md has the plant's rules. These are the finer ones, which the solver follows too.

Order
    At equal times a unit's failure comes first, then its test, then its preventive job. Units go
    in the order written. A calendar replacement that falls due during a test or job follows it,
    unless the job left the unit as new.
Tests
    What a test finds is acted on at its end. Coverage is drawn once for each life, as proof-test
    coverage is meant: what a test cannot see once it never can, neither the failure nor the wear
    before it, and a greater coverage sees all that a lesser does. Tests of equal coverage see all
    of a common cause's strike, or none. A threshold holds for each mode that the test sees, and
    that has wear or such a state.
Jobs
    No job interrupts another, but a preventive job whose crew comes cuts short a test. If its unit
    is found failed while it waits, it becomes a repair. That keeps its place if it needs the same
    spare, and otherwise gives the first back and starts afresh. Random lead times may overtake
    each other. Modes that are found together are repaired one after another, in the order written,
    unless a repair renews the unit.
Opportunities
    One is the moment when known failures, tests or jobs stop the plant, even for no time. A unit
    that is being tested or has a job lets it pass. Such jobs wait for crews like any other, and a
    stop that one of them causes is no new opportunity.
Imperfect repair
    With `age_kept` = q the unit's age is multiplied by q, and replacement ages refer to that age.
    The next life is drawn given survival to it. Time with a hidden failure does not count towards
    the failure rate. A unit that failed in state s is left in state 1 + q (s - 1), rounded down;
    if that is s again, it keeps q of its time there. A mode that wore out is left with the wear
    q x `fails_at`, and one that wears and has not failed keeps its wear.
Standby
    A standby for a standby runs when that one is called and cannot. A unit that comes back from a
    job or test while it is needed starts without fail.
Common causes
    See `common_causes.py`. Where the members have a `probability`, the cause takes the share beta
    of it, as one event.
Breakdown
    A stop or a loss is put down to the units that are out and have only failed gates between them
    and the whole plant, or a level that is lost.
Random numbers
    A unit's depend only on the seed, the history, its component's and mode's names, its copy and
    the number of its life. So it keeps them when a design changes what happens to the others.
Accuracy
    Time is continuous. The one approximation is that a passage of wear is placed exactly within a
    step of 1 / (32 `shape_rate`), and uniformly inside it.
"""
