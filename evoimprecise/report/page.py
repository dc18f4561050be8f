"""The report: one HTML page that needs nothing else."""

import json
from functools import partial
from pathlib import Path
from typing import Any

from jinja2.utils import htmlsafe_json_dumps

from evoimprecise.decision.choice import recommendation
from evoimprecise.decision.pairs import recommended_alternatives
from evoimprecise.decision.reasons import front_size
from evoimprecise.errors import InputError
from evoimprecise.report.figures.sections import sections
from evoimprecise.report.figures.shown import Shown
from evoimprecise.report.web import svg, templates
from evoimprecise.report.web.data import page_data
from evoimprecise.results import designs, wording
from evoimprecise.results.policy import Policy
from evoimprecise.results.run import Run
from evoimprecise.storage.files import write_atomically
from evoimprecise.storage.run_folder import REPORT
from evoimprecise.text import (
    changes,
    feasibility,
    findings,
    opening,
    repeating,
    rivals,
    savings,
    surrogate,
    tables,
)
from evoimprecise.text.advice import advice
from evoimprecise.text.convergence import still_improving
from evoimprecise.text.rounding import roughly

_MOST_BYTES = 4_900_000
_MOST_ALTERNATIVES = 6


def write_report(run: Run, file: str | Path | None = None) -> Path:
    """Write the report: one web page that needs no network and no other file.

    Args:
        run: The run.
        file: A name that ends in .html. By default, `report.html` in the run's folder.

    Returns:
        The file's path.

    Examples:
        >>> import tempfile
        >>> import evoimprecise as evo
        >>> run = evo.optimize(evo.load_study("age_replacement"), budget=10, cache=False)
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     evo.write_report(run, f"{folder}/answer.html").name
        'answer.html'
    """
    if file is None and run.folder is None:
        raise InputError("this run has no folder of its own; name a file for the report.")
    path = Path(file or Path(run.folder or "") / REPORT)
    if path.suffix.lower() not in {".html", ".htm"}:
        raise InputError(f"{path}: the report is a web page; end the name in .html.")
    shown = Shown.on_page(run)
    page = templates.render(_content(run, shown))
    # The scripts' numbers get the room that the rest of the page leaves.
    room = _MOST_BYTES - len(page.encode(errors="replace"))
    data = htmlsafe_json_dumps(page_data(run, shown, room), separators=(",", ":"))
    opened = '<script type="application/json" id="data">'
    write_atomically(path, page.replace(opened, opened + str(data)).encode(errors="replace"))
    return path


def _content(run: Run, shown: Shown) -> dict[str, Any]:
    definition, choice = run.criteria.definition, recommendation(run)
    row = shown.place(choice.policy) if choice else None
    unsettled, distrust = still_improving(run), surrogate.warning(run)
    nominal = {
        name: f"{wording.setting(each.nominal)} {each.unit}".strip()
        for name, each in definition.parameters.items()
        if each.nominal is not None
    }
    return {
        "run": run,
        "study": definition,
        "record": run.record,
        "words": wording,
        "roughly": roughly,
        "expected": partial(opening.expected, run),
        "weights": dict(zip(run.objectives, run.criteria.weights, strict=True)),
        "distrust": distrust,
        "choice": choice,
        "answer": choice and _answer(run, choice.policy),
        "nearest": _rows(run, [[policy] for policy in findings.nearest(run)]),
        "advice": advice(run),
        "unsettled": unsettled,
        "notes": [note for note in findings.notes(run) if note not in (unsettled, distrust)],
        "figures": sections(run, shown),
        "draw": svg.draw,
        "front": _rows(run, shown.front),
        "marked": None if row is None else str(shown.policies[row].number),
        "front_size": front_size(run),
        "left_out": shown.left_out,
        "key": " ".join([tables.pareto_key(run), *tables.key(run, shown.front)]),
        "many": wording.are_many(definition.variables),
        "domains": designs.domains(definition.variables),
        "requirements": feasibility.requirements(definition),
        "exact": nominal | definition.constants,
        "system": json.dumps(definition.system, indent=1, default=str, ensure_ascii=False),
        "settings": repeating.settings_used(run),
        "command": repeating.command(run),
        "stored": repeating.stored(run),
    }


def _answer(run: Run, policy: Policy) -> dict[str, Any]:
    close = recommended_alternatives(run)
    examples = close[:: len(close) // _MOST_ALTERNATIVES + 1]
    many = wording.are_many(policy.design)
    return {
        "settings": {} if many else opening.settings(run, policy),
        "assurances": opening.assurances(run, policy),
        "same": rivals.same_outcome(run, policy),
        "closest": rivals.closest(run, policy, close),
        "headline": changes.headline(run, policy),
        "variables": changes.variable_rows(run, policy) if many else [],
        "savings_basis": changes.savings_basis(run, policy),
        "rivals": _rows(run, [[each] for each in examples]),
        "savings": savings.against_today(run, policy),
    }


def _rows(run: Run, groups: list[list[Policy]]) -> list[tuple[str, ...]]:
    """A table without the columns that say nothing."""
    if not groups:
        return []
    columns = zip(*tables.policy_rows(run, groups), strict=True)
    return list(zip(*(column for column in columns if set(column[1:]) != {"-"}), strict=True))
