"""The commands that repeat a run or a choice, and the settings that mattered."""

import os
import re
import shlex

from evoimprecise.algorithms import ALGORITHMS
from evoimprecise.results.run import Run
from evoimprecise.results.wording import are_many

# The settings that have a flag of their own.
_FLAGS = {"histories", "samples", "bounds", "seed", "search_seed", "confirmation"}
_FLAGS |= {
    "algorithm",
    "budget",
    "calls",
    "comparison",
    "ties",
    "threshold",
    "on_error",
    "time_limit",
}


def command(run: Run) -> str | None:
    """The command that repeats the run; None for a study that was built in Python."""
    origin = run.record.origin
    if "study" not in origin:
        return None
    words = ["evoimprecise", "optimize", origin["study"]]
    for flag in ("evidence", "encoding", "sheet"):
        words += [f"--{flag}", origin[flag]] if origin.get(flag) else []
    for name, value in origin.get("set", {}).items():
        words += ["--set", f"{name}={value}"]
    today = run.criteria.definition.baseline or {}
    in_file = (are_many(today) and origin.get("baseline")) or {}
    for name, value in today.items():
        if value not in (None, in_file.get(name)):
            words += ["--baseline", f"{name}={value}"]
    if run.objectives != origin["objectives"]:
        words += [word for name in run.objectives for word in ("--objective", name)]
    # The study file's own settings, completed as this algorithm would, need no flags.
    own = type(run.settings)(**origin["settings"])
    algorithm = run.settings.algorithm
    asked = own if algorithm == own.algorithm else own.changed(algorithm=algorithm)
    implied = asked.completed()
    if run.settings.ties != implied.ties:  # naming a tie rule implies a comparison
        implied = implied.model_copy(update={"comparison": "independent"})
    for name, value in run.settings:
        if value != getattr(own if name == "algorithm" else implied, name) and value is not None:
            flag = f"--{name.replace('_', '-')}"
            words += [flag, str(value)] if name in _FLAGS else ["--setting", f"{name}={value}"]
    return " ".join(map(quoted, words))


def stored(run: Run) -> str | None:
    """The words by which a command reads this run, ranked as it is; None if it is not stored."""
    if run.folder is None:
        return None
    words, settings = [str(run.folder)], run.settings
    if run.reranked:
        words += ["--threshold", str(settings.threshold), "--ties", settings.tie_rule]
        words += ["--comparison", settings.comparison_name]
    return " ".join(map(quoted, words))


def settings_used(run: Run) -> dict[str, object]:
    """The settings without those that played no part in this run."""
    settings, definition = run.settings, run.criteria.definition
    evidence = definition.evidence
    uncertain, noisy = bool(evidence.names), not run.criteria.exact
    confirming = noisy and not settings.calls
    sampled = evidence.box_count > settings.listed_boxes
    rows = definition.all_opinions
    parts = {
        "samples bounds corners": uncertain,
        "sampling": uncertain and settings.samples > 0,
        "listed_boxes sampled_boxes": sampled,
        "cuts": bool(
            definition.shapes or definition.fits or any(row.mode is not None for row in rows)
        ),
        "ties": run.criteria.comparison.by_ranks,
        "confirmation": confirming,
        "confirmation_cap": confirming and settings.confirmation > 0 and bool(run.criteria.shared),
        "on_error": bool(run.failed),
    }
    idle = {name for names, used in parts.items() if not used for name in names.split()}
    idle |= {name for each in ALGORITHMS.values() for name in each.settings}
    idle -= set(settings.search.settings)
    return {name: value for name, value in settings if value is not None and name not in idle}


def quoted(word: str) -> str:
    """In double quotes where those will do, since cmd.exe takes no single ones."""
    if shlex.quote(word) == word:
        return word
    if os.name == "nt" or not re.search(r'["$`\\!]', word):
        return '"' + word.replace('"', r"\"") + '"'
    return shlex.quote(word)
