"""The time that `check` expects, beside the time that `optimize` takes."""

import json

from benchmarks.measure import command, header, row

STUDIES = (
    *("age_replacement", "nozzle", "check_valve"),
    *("pump_station", "safety_function", "asset_register"),
)


def main() -> None:
    header("study", "`check` expects", "`optimize` takes", "ratio")
    for study in STUDIES:
        expected = json.loads(command(f"check {study} --json", repeats=1).output)["seconds"]
        taken = command(f"optimize {study} --no-cache", repeats=1).seconds
        row(study, f"{expected:.1f} s", f"{taken:.1f} s", f"{expected / taken:.1f}")
