"""The report: one HTML page that needs nothing else."""

import base64
import json
from collections import defaultdict
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from evoimprecise.decision import findings, summary, wording
from evoimprecise.decision.choice import alternatives, recommendation, spread
from evoimprecise.decision.repeating import command
from evoimprecise.errors import InputError
from evoimprecise.report.gallery import gallery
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
    choice = recommendation(run) if run.pareto else None
    rivals = alternatives(run, choice.policy) if choice else []
    near = findings.nearest(run)
    return {
        "run": run,
        "study": definition,
        "record": run.record,
        "words": wording,
        "choice": choice,
        "rival_count": len(rivals),
        "rival_extent": summary.extent(run, rivals) if rivals else "",
        "rivals": summary.policy_rows(run, rivals[:: len(rivals) // _MOST_ALTERNATIVES + 1]),
        "nearest": summary.policy_rows(run, near) if near else [],
        "advice": summary.advice(run),
        "notes": findings.notes(run),
        "figures": figures,
        "front": summary.policy_rows(run, spread(run, _MOST_ROWS)),
        "basis": summary.bounds_basis(run),
        "system": json.dumps(definition.system, indent=1, default=str, ensure_ascii=False),
        "command": command(run),
    }
