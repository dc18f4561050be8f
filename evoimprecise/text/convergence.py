"""What to say of a search that ended while it was still improving."""

from dataclasses import replace

from evoimprecise.results.run import Run
from evoimprecise.study import limits
from evoimprecise.text.repeating import command, quoted

# A budget that is proposed leaves at least this many designs, and more for each variable.
_MORE, _A_VARIABLE = 600, 60


def still_improving(run: Run) -> str:
    """Empty if the search had settled. A command comes on a line of its own."""
    if run.record.converged or not run.complete:
        return ""
    tried, settings = run.record.tried, run.settings
    text = (
        f"The search had not settled when it ended, after {tried:,} designs, so better ones are "
        "likely to exist, and the recommendation may change."
    )
    spent = max(tried, settings.budget or 0)
    if spent >= limits.DESIGNS:
        return f"{text} To carry on, start a new run with its answer as the baseline."
    more = {}
    if settings.generations:
        more["generations"] = 2 * settings.generations
    if settings.budget or not settings.generations:
        wanted = spent + max(spent, _MORE + _A_VARIABLE * len(run.criteria.definition.variables))
        more["budget"] = min(round(wanted, -2), limits.DESIGNS)
    longer = command(replace(run, criteria=run.criteria.with_settings(**more)))
    if longer is None or run.folder is None or run.reranked:
        named = " and ".join(f"{name}={value}" for name, value in more.items())
        return f"{text} To carry on, optimize again with {named}."
    return f"{text} To carry on:\n{longer} --out {quoted(str(run.folder))}"
