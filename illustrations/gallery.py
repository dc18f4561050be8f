"""Runs the commands in docs/gallery.md, and puts their output and pictures in place.

A job there is a block of commands, a block of text and, if it has a run, one image. The image's
name is the run's, then `-`, then that of a figure that `evoimprecise plot` saves.
"""

import re
import shlex
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from illustrations import DOCS, IMAGES
from illustrations.images import shrink

_JOB = re.compile(r"(```sh\n([^`]*)```\n\n```text\n).*?(```\n)", re.DOTALL)
_IMAGE = re.compile(r"\(images/((\w+)-([\w-]+)\.png)\)")
_FILE = re.compile(r'^```\w+ title="(.*?)"\n(.*?)^```$', re.DOTALL | re.MULTILINE)
_PAGES_WITH_INPUTS = ("tutorial.md", "fault-trees.md", "costly-models.md")


def main() -> None:
    page = DOCS / "gallery.md"
    with TemporaryDirectory() as name:
        folder = Path(name)
        _save_inputs(folder)
        text = _JOB.sub(lambda job: job[1] + _output(job[2], folder) + job[3], page.read_text())
        for file, run, figure in _IMAGE.findall(text):
            _command(f"evoimprecise plot runs/{run} --out figures/{run}", folder)
            shrink(folder / "figures" / run / f"{figure}.png", IMAGES / file)
    page.write_text(text)


def _save_inputs(folder: Path) -> None:
    for page in _PAGES_WITH_INPUTS:
        for name, content in _FILE.findall((DOCS / page).read_text()):
            (folder / name).parent.mkdir(exist_ok=True)
            (folder / name).write_text(content)


def _output(commands: str, folder: Path) -> str:
    """What the last command prints before its table of designs."""
    printed = [_command(line, folder) for line in commands.splitlines()]
    return re.split(r"\n\n\S+: [\d,]+ (?:Pareto|design)", printed[-1])[0].rstrip() + "\n"


def _command(line: str, folder: Path) -> str:
    command = [sys.executable, "-m", *shlex.split(line)]
    return subprocess.run(command, cwd=folder, check=True, text=True, stdout=subprocess.PIPE).stdout
