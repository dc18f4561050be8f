"""What is drawn of a plant's downtime and cost: bars that are stacked by cause."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from evoimprecise.report.marks import shortened
from evoimprecise.results.breakdown import CAUSES, Account, Breakdown
from evoimprecise.results.wording import described, figure, titled
from evoimprecise.study.definition import StudyDefinition

_MOST_COMPONENTS = 12
# A cause has one colour in all figures.
CAUSE_COLOURS = dict(
    zip(
        CAUSES,
        (
            *("#CC6677", "#117733", "#88CCEE", "#332288", "#AA4499", "#DDCC77"),
            *("#44AA99", "#555555", "#999933", "#882255", "#EE8866", "#BBBBBB"),
        ),
        strict=True,
    )
)


@dataclass(frozen=True)
class Stacks:
    """A bar for each of the `components`, or without any for each equal period."""

    name: str
    caption: str
    title: str
    by_cause: dict[str, list[float]]
    components: list[str]


def diagram_caption(found: Breakdown, definition: StudyDefinition) -> str:
    return (
        f"The plant with {described(found.design, definition.variables)}. It runs while working "
        "blocks join the two ends; k/n needs k of its n branches, and a dashed block is a cold "
        "standby."
    )


def stacks(found: Breakdown, definition: StudyDefinition) -> Iterator[Stacks]:
    units = [each.unit for name, each in definition.objectives.items() if name == "cost"]
    cost = titled("cost", units[0] if units else "")
    basis = f"at the nominal parameters, over {found.histories:,} histories"
    accounts = {"unavailability": found.unavailability, "cost": found.cost}
    for name, account in accounts.items():
        if rows := _components(account):
            total = sum(sum(causes.values()) for _, causes in rows)
            caption = f"What makes the {name} of {figure(total, 3)}, {basis}."
            if name == "unavailability":
                caption += " A stop is shared equally among the components that keep it going."
            by_cause = {k: [causes.get(k, 0) for _, causes in rows] for k in account.over_time}
            title = cost if name == "cost" else name
            yield Stacks(f"plant-{name}", caption, title, by_cause, [label for label, _ in rows])
    for name, account in accounts.items():
        # Purchases all fall at the start, and would dwarf the rest.
        series = {cause: x for cause, x in account.over_time.items() if cause != "purchase"}
        if series:
            periods = len(next(iter(series.values())))
            title, scale = (f"{cost} in each period", 1) if name == "cost" else (name, periods)
            what = "present cost, without purchases," if name == "cost" else name
            caption = f"The {what} in each of {periods} equal periods, by cause."
            by_cause = {cause: [scale * x for x in totals] for cause, totals in series.items()}
            yield Stacks(f"plant-{name}-over-time", caption, title, by_cause, [])


def _components(account: Account) -> list[tuple[str, dict[str, float]]]:
    ranked = sorted(account.by_component.items(), key=lambda row: -sum(row[1].values()))
    rows = [(shortened(name, 22) or "(shared)", causes) for name, causes in ranked]
    if len(rows) > _MOST_COMPONENTS:
        rows, rest = rows[: _MOST_COMPONENTS - 1], rows[_MOST_COMPONENTS - 1 :]
        others: Counter[str] = Counter()
        for _, causes in rest:
            others.update(causes)
        rows.append((f"({len(rest)} others)", dict(others)))
    return rows
