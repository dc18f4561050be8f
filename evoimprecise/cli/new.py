"""The commands that start a study from a bundled problem."""

import json
from pathlib import Path

import click

from evoimprecise.cli import options
from evoimprecise.errors import InputError


@click.command(name="list")
@options.as_json
def list_problems(as_json: bool) -> None:
    """List the bundled problems."""
    from evoimprecise.models.bundled import bundled, bundled_study

    problems = {name: bundled_study(name)["description"] for name in bundled()}
    if as_json:
        click.echo(json.dumps({"problems": problems}))
    else:
        click.echo("\n".join(f"{name:<17}{text}" for name, text in problems.items()))


@click.command()
@click.argument("folder", metavar="DIR", type=options.PATH)
@click.option(
    "--from",
    "problem",
    required=True,
    metavar="PROBLEM",
    help="A bundled problem, or an Open-PSA TREE.xml.",
)
@click.option("--top", metavar="GATE", help="The tree's top gate, if it has several.")
@options.as_json
def new(folder: Path, problem: str, top: str | None, as_json: bool) -> None:
    """Start a study from a bundled problem or a fault tree, with a workbook for the experts."""
    from evoimprecise.models.bundled import copy_problem
    from evoimprecise.reading.study_file import load_study
    from evoimprecise.report.questionnaire import QUESTIONNAIRE, write_questionnaire

    if problem.lower().endswith((".xml", ".opsa")):
        from evoimprecise.jobs.fault_tree import start_from_tree

        files = start_from_tree(Path(problem), folder, top)
    elif top is not None:
        raise InputError("--top is for a fault tree; remove it, or give --from TREE.xml.")
    else:
        files = copy_problem(problem, folder)
    if parameters := load_study(folder).parameters:
        write_questionnaire(folder / QUESTIONNAIRE, parameters)
        files.append(QUESTIONNAIRE)
    if as_json:
        click.echo(json.dumps({"files": [str(folder / name) for name in files]}))
    else:
        click.echo(
            f"{folder} has {', '.join(files)}.\nEdit them, then: evoimprecise check {folder}"
        )
