"""The solved plants that are timed. Their numbers are made up."""

from pathlib import Path

import numpy as np

_HEAD = 'format = 1\nmodel.bundled = "plant"\n'

SAFETY = f"""{_HEAD}objectives.cost = {{}}
constraints = [{{ output = "unavailability", at_most = 1e-3 }}]
variables.Ts.values = [730, 2190, 4380, 8760, 17_520, 26_280]
variables.Tp.values = [730, 1460, 2190, 4380]
variables.Tv.values = [4380, 8760, 13_140, 17_520, 26_280]
parameters.sensor_du.intervals = [[3e-7, 7e-7]]
parameters.sensor_dd.intervals = [[1e-6, 4e-6]]
parameters.logic_du.intervals = [[1e-8, 5e-8]]
parameters.valve_du.intervals = [[1e-6, 2.5e-6]]
[system]
time_unit = "h"
horizon = "12 years"
works = "2 of (sensor) and logic and 1 of (valve)"
common_causes = [
  {{ members = ["sensor.du"], beta = 0.05 }},
  {{ members = ["sensor.dd"], beta = 0.02 }},
  {{ members = ["valve.sticks"], beta = 0.06 }},
  {{ members = ["valve.leaks"], beta = 0.06 }},
]
[system.components.sensor]
count = 3
modes.du = {{ life = {{ law = "exponential", rate = "sensor_du" }}, hidden = true }}
modes.dd.life = {{ law = "exponential", rate = "sensor_dd" }}
test = {{ interval = "Ts", cost = 150 }}
repair.duration = 12
[system.components.logic]
life = {{ law = "exponential", rate = "logic_du" }}
hidden = true
test = {{ interval = "1 year", cost = 400 }}
[system.components.valve]
count = 2
hidden = true
modes.sticks.life = {{ law = "exponential", rate = "0.7 * valve_du" }}
modes.leaks = {{ life = {{ law = "exponential", rate = "0.3 * valve_du" }}, found_by = "full" }}
tests.stroke = {{ interval = "Tp", cost = 50 }}
tests.full = {{ interval = "Tv", cost = 2500 }}
repair.duration = 12
"""

# What cannot be solved: a liner that wears, and a standby pair whose lives age.
UNSOLVED = """[system.components]
liner.wear = { shape_rate = 4e-4, scale = 0.3, fails_at = 5 }
liner.test = { interval = 8760, cost = 600, threshold = 3 }
liner.preventive.cost = 8000
liner.repair.cost = 30_000
duty.life = { law = "weibull", scale = 12_000, shape = 2.5 }
duty.repair = { duration = 48, cost = 9000 }
reserve.life = { law = "weibull", scale = 12_000, shape = 2.5 }
reserve.repair = { duration = 48, cost = 9000 }
reserve.standby_for = "duty"
"""


def register(folder: Path, assets: int, budget: bool = False, more: str = "") -> Path:
    """Each asset has one of 20 replacement ages, and unless there is a budget an uncertain life."""
    random = np.random.default_rng(0)
    life = "life.scale" if budget else "life.scale low,life.scale high"
    rows = [f"tag,{life},life.shape,preventive.cost,repair.cost"]
    for number in range(assets):
        low, price = round(random.uniform(7000, 30_000)), round(random.uniform(800, 3500))
        lives = low if budget else f"{low},{round(1.5 * low)}"
        failure = round(price * random.uniform(4, 14))
        rows.append(f"A{number},{lives},{random.uniform(1.8, 3.5):.1f},{price},{failure}")
    limit = f'constraints = [{{ output = "planned_cost", at_most = {20_000 * assets} }}]\n'
    folder.mkdir()
    (folder / "assets.csv").write_text("\n".join(rows))
    (folder / "study.toml").write_text(
        f"{_HEAD}objectives.cost = {{}}\n{limit * budget}"
        '[system]\ntime_unit = "h"\nhorizon = "20 years"\nregister = "assets.csv"\n'
        'defaults.life.law = "weibull"\n'
        f"defaults.preventive.age = {{ low = 2190, high = 43_800, step = 2190 }}\n{more}"
    )
    return folder


def fault_tree(trains: int) -> str:
    """Half of some trains must fail. Each has its own events, and shares two support systems."""
    gates = [f'<gate name="train{k}"/>' for k in range(trains)]
    vote = f'<atleast min="{trains // 2}">{"".join(gates)}</atleast>'
    lines = [f'<define-gate name="top">{vote}</define-gate>']
    events = {f"support{k}": 1e-3 for k in range(trains // 2)}
    for k in range(trains):
        own = {f"pump{k}": 0.01, f"valve{k}": 0.003}
        names = [*own, f"support{k % (trains // 2)}", f"support{k // 2}"]
        members = "".join(f'<basic-event name="{name}"/>' for name in dict.fromkeys(names))
        lines.append(f'<define-gate name="train{k}"><or>{members}</or></define-gate>')
        events |= own
    for name, chance in events.items():
        lines.append(
            f'<define-basic-event name="{name}"><float value="{chance}"/></define-basic-event>'
        )
    return f'<opsa-mef><define-fault-tree name="T">{"".join(lines)}</define-fault-tree></opsa-mef>'
