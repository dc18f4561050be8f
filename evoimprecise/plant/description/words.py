"""A plant in plain words, so that its author can see how it was understood."""

from math import inf

from .laws import FOREVER, INSTANT, Law
from .plant import Plant
from .quantities import Input, Quantity
from .system import Component, Job, ProofTest, System
from .works import Gate

_LAWS = {"weibull": "Weibull", "b10": "B10 life"}


def describe(plant: Plant) -> list[str]:
    """One paragraph for the plant, and one for each component, spare and common cause.

    An input of the study is written as <name>.
    """
    system = plant.system
    lines = [f"The plant runs while {_gate(system, plant.structure)}. {_terms(system)}"]
    lines += [_component(name, each) for name, each in system.components.items()]
    for name, spare in system.spares.items():
        arrival = "at once" if spare.lead_time == INSTANT else f"after {_time(spare.lead_time)}"
        holding = _unless(spare.holding_cost, 0, " Each on the shelf costs {} a unit of time.")
        lines.append(
            f"Spare {name}: the stock is {_said(spare.stock)}; each one needed is reordered and "
            f"arrives {arrival}.{holding}"
        )
    for cause in system.common_causes:
        lines.append(
            f"Common cause: a share {_said(cause.beta)} of the failure rate strikes all running "
            f"copies of {_listed(list(cause.members), 'and')} at once."
        )
    return lines


def _said(quantity: Quantity) -> str:
    return f"<{quantity.name}>" if isinstance(quantity, Input) else f"{quantity:,.12g}"


def _unless(quantity: Quantity, default: float, phrase: str) -> str:
    return "" if quantity == default else phrase.format(_said(quantity))


def _listed(parts: list[str], last: str) -> str:
    return parts[0] if len(parts) == 1 else f"{', '.join(parts[:-1])} {last} {parts[-1]}"


def _law(law: Law) -> str:
    shape = f" and {law.shape_key} {_said(law.shape)}" if law.shape_key else ""
    measure = _LAWS.get(law.measure, law.measure)
    return f"{_LAWS.get(law.kind, law.kind)} with {measure} {_said(law.size)}{shape}"


def _time(law: Law) -> str:
    return _said(law.size) if law.kind == "fixed" else f"a random time ({_law(law)})"


def _gate(system: System, gate: Gate) -> str:
    def copies(name: str) -> str:
        return _unless(system.components[name].count, 1, "{} x ") + name

    def clause(member: Gate | str) -> str:
        if isinstance(member, str):
            single = system.components[member].count == 1
            return f"{member} works" if single else f"all {copies(member)} work"
        plain = member.kind == "and" and len(member.members) == 1
        return _gate(system, member) if plain else f"({_gate(system, member)})"

    if gate.kind == "of":
        members = (*gate.members, *gate.stand_ins)
        votes = [copies(each) if isinstance(each, str) else clause(each) for each in members]
        return f"at least {_said(gate.needed)} of {_listed(votes, 'and')} work"
    text = _listed([clause(member) for member in gate.members], gate.kind)
    if gate.stand_ins:
        text += f" (or {_listed(list(gate.stand_ins), 'or')} in its place)"
    return text


def _terms(system: System) -> str:
    crews = "No job waits for a crew"
    if system.crews != inf:
        crews = f"The number of crews is {_said(system.crews)}"
    if isinstance(system.ages_while_down, Input):
        ageing = f"age while the plant is down if {_said(system.ages_while_down)} is true"
    elif system.ages_while_down:
        ageing = "age and fail even while the plant is down"
    else:
        ageing = "neither age nor fail while the plant is down"
    return (
        f"The horizon is {_said(system.horizon)}. Components {ageing}. {crews}"
        + _unless(system.crew_cost, 0, ", and each costs {} a unit of time")
        + "."
        + _unless(system.downtime_cost, 0, " Downtime costs {} a unit of time.")
        + _unless(system.discount_rate, 0, " Costs are discounted at {} a unit of time.")
    )


def _component(name: str, component: Component) -> str:
    sentences = [_ageing(component) + _unless(component.price, 0, "; each costs {} to buy")]
    if component.standby_for:
        duties = _listed(list(component.standby_for), "or")
        sentences.append(f"It is a cold standby, and runs only while {duties} cannot")
    if isinstance(component.hidden, Input):
        sentences.append(f"A failure is hidden if {_said(component.hidden)} is true")
    else:
        sentences.append(f"A failure is {'hidden' if component.hidden else 'seen at once'}")
    if component.test.interval != inf:
        sentences.append(_test(component.test))
    results = {0.0: "as new", 1.0: "as old as it was"}
    kept = component.repair.age_kept
    result = results.get(kept, f"with a share {_said(kept)} of its age")
    sentences.append(f"A repair {_job(component.repair)}, and leaves it {result}")
    if occasions := preventive_occasions(component):
        when = _listed(occasions, "or")
        sentences.append(f"It is replaced {when}; that {_job(component.preventive)}")
    return f"{name}{_unless(component.count, 1, ' (count {})')}: {'. '.join(sentences)}."


def _ageing(component: Component) -> str:
    if component.life:
        return f"its life is {_law(component.life)}"
    if wear := component.wear:
        return (
            f"it wears as a gamma process with shape rate {_said(wear.shape_rate)} and scale "
            f"{_said(wear.scale)}, and fails at {_said(wear.fails_at)}"
        )
    states = [
        f"{state.name or f'state {number}'} ("
        + ("it stays" if state.stay == FOREVER else f"its stay is {_law(state.stay)}")
        + _unless(state.failure_rate, 0, "; it fails at the rate {}")
        + _unless(state.running_cost, 0, "; running costs {}")
        + ")"
        for number, state in enumerate(component.states, 1)
    ]
    end = "" if component.states[-1].stay == FOREVER else " to failure"
    return f"it goes through {_listed(states, 'and')}{end}"


def _test(test: ProofTest) -> str:
    duration = "" if test.duration == INSTANT else f", out of service for {_time(test.duration)}"
    staggered = _unless(test.staggered, 0, ", the copies in turn if {} is true")
    return (
        f"It is tested every {_said(test.interval)}"
        + _unless(test.offset, 0, " from {} on")
        + (", the copies in turn" if test.staggered == 1 else staggered)
        + duration
        + _unless(test.cost, 0, ", at a cost of {}")
        + _unless(test.coverage, 1, "; tests see a share {} of faults, and never the others")
    )


def _job(job: Job) -> str:
    parts = ["takes no time" if job.duration == INSTANT else f"takes {_time(job.duration)}"]
    parts.append(_unless(job.cost, 0, "costs {}") or "costs nothing")
    if job.spare is not None:
        parts.append(f"needs a spare {job.spare}")
    return _listed(parts, "and")


def preventive_occasions(component: Component) -> list[str]:
    job = component.preventive
    occasions = [
        _unless(job.age, inf, "at the age {}"),
        _unless(job.interval, inf, "every {} by the calendar"),
        _unless(job.opportunity_age, inf, "from the age {} on when the plant stops"),
        _unless(component.test.threshold, inf, "when a test finds it at or past {}"),
    ]
    return [each for each in occasions if each]
