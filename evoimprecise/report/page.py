"""The report: one HTML page that needs nothing else."""

import base64
import json
from collections import defaultdict
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from evoimprecise.decision import findings, safety, summary, wording
from evoimprecise.decision.advice import advice
from evoimprecise.decision.choice import recommendation, spread
from evoimprecise.decision.pairs import alternatives
from evoimprecise.decision.reasons import front_size
from evoimprecise.decision.repeating import command
from evoimprecise.errors import InputError
from evoimprecise.report.gallery import gallery
from evoimprecise.results.outcomes import outcomes
from evoimprecise.results.run import Run
from evoimprecise.storage.files import write_atomically
from evoimprecise.storage.run_folder import REPORT

_MOST_ROWS, _MOST_ALTERNATIVES = 2000, 6


def write_report(run: Run, file: str | Path | None = None) -> Path:
    """Write the page, by default as `report.html` in the run's folder."""
    if file is None and run.folder is None:
        raise InputError("this run has no folder of its own; name a file for the report.")
    path = Path(file or Path(run.folder or "") / REPORT)
    if path.suffix.lower() not in {".html", ".htm"}:
        raise InputError(f"{path}: the report is a web page; end the name in .html.")
    environment = Environment(
        loader=PackageLoader("evoimprecise.report", "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
    )
    page = environment.get_template("page.html").render(_content(run))
    write_atomically(path, page.encode(errors="replace"))
    return path


def _content(run: Run) -> dict[str, Any]:
    definition = run.criteria.definition
    figures = defaultdict(list)
    for plot in gallery(run):
        figures[plot.section].append((plot.caption, base64.b64encode(plot.render("svg")).decode()))
    choice = recommendation(run)
    rivals = alternatives(run, choice.policy) if choice else []
    near = findings.nearest(run)
    listed = {policy.number for policy in spread(run, _MOST_ROWS)}
    front = outcomes(run.pareto)
    return {
        "run": run,
        "study": definition,
        "record": run.record,
        "words": wording,
        "choice": choice,
        "savings": summary.against_today(run, choice.policy) if choice else [],
        "same": summary.same_outcome(run, choice.policy) if choice else "",
        "margins": safety.margin_sentences(run, choice.policy) if choice else [],
        "closest": summary.closest(run, choice.policy) if choice else "",
        "rivals": summary.policy_rows(
            run, [[p] for p in rivals[:: len(rivals) // _MOST_ALTERNATIVES + 1]]
        ),
        "rival_count": len(rivals),
        "nearest": summary.policy_rows(run, [[policy] for policy in near]) if near else [],
        "advice": advice(run),
        "notes": findings.notes(run),
        "figures": figures,
        "front": summary.policy_rows(run, [group for group in front if group[0].number in listed]),
        "front_size": front_size(run),
        "outcome_count": len(front),
        "basis": summary.bounds_basis(run),
        "system": json.dumps(definition.system, indent=1, default=str, ensure_ascii=False),
        "command": command(run),
    }
