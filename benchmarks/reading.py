"""Loading large tables: many experts' quantiles, and long logs of failures."""

import datetime
import tempfile
from pathlib import Path

import numpy as np
import openpyxl

from benchmarks.measure import command, header, python, row

EXPERTS, PARAMETERS, RECORDS = 11, 10, 100_000
MODEL = """
def simulate(x, random):
    lives = [random.exponential(getattr(x, f"p{i}")) for i in range(%d)]
    return {"cost": 100 / x.age + sum(life < x.age for life in lives)}
"""
STUDY = """
model.file = "model.py"
variables.age = { low = 50, high = 500, step = 50 }
objectives.cost = {}
settings.histories = 200
"""
WORK_ORDERS = """
parameters = { p0.unit = "d", p1 = {} }
[[records]]
file = "orders.csv"
law = "weibull"
scale = "p0"
shape = "p1"
columns = { item = "Equipment", date = "Finished", event = "Type" }
failed = ["breakdown"]
renewed = ["overhaul"]
until = 2025-12-31
"""


def write_quantiles(folder: Path, parameters: int, rule: str) -> Path:
    generator = np.random.default_rng(0)
    lines, study = ["parameter,expert,5%,50%,95%"], STUDY + 'evidence = "experts.csv"\n'
    for i in range(parameters):
        study += f'parameters.p{i} = {{ min = 0, combine = "{rule}" }}\n'
        for expert in range(EXPERTS):
            values = generator.lognormal(7, 0.2) * np.array([0.5, 1, 2])
            lines.append(f"p{i},{expert}," + ",".join(f"{value:.1f}" for value in values))
    (folder / "experts.csv").write_text("\n".join(lines))
    (folder / "model.py").write_text(MODEL % parameters)
    (folder / "study.toml").write_text(study)
    return folder


def write_records(folder: Path, law: str, name: str) -> Path:
    generator = np.random.default_rng(0)
    life, end = 1000 * generator.weibull(2, RECORDS), generator.uniform(0, 2500, RECORDS)
    times = (np.minimum(life, end) + 0.01).round(2).tolist()
    rows = [("time", "event"), *zip(times, (life < end).astype(int).tolist(), strict=True)]
    if name.endswith(".csv"):
        (folder / name).write_text("\n".join(f"{time},{event}" for time, event in rows))
    else:
        book = openpyxl.Workbook()
        for cells in rows:
            book.active.append(cells)
        book.save(folder / name)
    records = f'records = [{{ file = "{name}", law = "{law}", scale = "p0", shape = "p1" }}]'
    (folder / "model.py").write_text(MODEL % 1)
    (folder / "study.toml").write_text(f"{STUDY}parameters = {{ p0 = {{}}, p1 = {{}} }}\n{records}")
    return folder


def write_work_orders(folder: Path) -> Path:
    generator = np.random.default_rng(0)
    days = np.ceil(200 * generator.weibull(2, (RECORDS // 20, 20))).cumsum(axis=1).astype(int)
    words = generator.choice(["breakdown", "overhaul", "greasing"], days.shape)
    lines = ["Order;Equipment;Finished;Type"]
    for (item, k), day in np.ndenumerate(days):
        date = datetime.date(2005, 1, 1) + datetime.timedelta(int(day))
        lines.append(f"{len(lines)};P-{item};{date:%d.%m.%Y};{words[item, k]}")
    (folder / "orders.csv").write_text("\n".join(lines))
    (folder / "study.toml").write_text(STUDY + WORK_ORDERS)
    return folder


def loading(study: Path) -> str:
    """In a fresh process, with its imports."""
    code = "import sys, evoimprecise; evoimprecise.load_study(sys.argv[1])"
    return f"{min(python('-c', code, str(study)) for _ in range(3)).seconds:.1f} s"


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        header(f"{EXPERTS} experts' quantiles", "load", "evaluate", "optimize 10 designs")
        for count, rule in ((PARAMETERS, "pool"), (PARAMETERS, "dempster"), (2, "pool")):
            study = write_quantiles(folder, count, rule)
            jobs = (f"evaluate {study} --design age=100", f"optimize {study} --no-report")
            times = [f"{command(f'{job} --no-cache', 1).seconds:.1f} s" for job in jobs]
            row(f"{count} parameters, {rule}", loading(study), *times)
        header(f"{RECORDS:,} records", "load and fit")
        for law, file in (
            ("weibull", "log.csv"),
            ("lognormal", "log.csv"),
            ("weibull", "log.xlsx"),
        ):
            row(f"{law}, {file}", loading(write_records(folder, law, file)))
        row("weibull, work orders", loading(write_work_orders(folder)))


if __name__ == "__main__":
    main()
