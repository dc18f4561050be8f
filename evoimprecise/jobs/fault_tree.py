"""Starts a study from a fault tree."""

import tempfile
from pathlib import Path

from evoimprecise.errors import InputError, at
from evoimprecise.models.bundled import STUDY_FILE, check_new_folder
from evoimprecise.models.extras import extras_of
from evoimprecise.reading.open_psa.study import study_files
from evoimprecise.reading.study_file import load_study
from evoimprecise.study.statistics import Statistic


def start_from_tree(tree: Path, folder: Path, top: str | None) -> list[str]:
    """The names of the files written. The folder is made only if the study can be solved."""
    check_new_folder(folder)
    files = study_files(tree, top)
    with tempfile.TemporaryDirectory() as trial, at(tree):
        _write(files, Path(trial))
        try:
            resolved = load_study(trial).resolved
        except InputError as error:
            raise InputError(str(error).rpartition(f"{STUDY_FILE}: ")[2]) from None
        extras = extras_of(resolved.model)
        if not extras.evaluators(resolved.definition, [Statistic("unavailability")]):
            why = extras.method(resolved.definition).partition("since ")[2].rstrip(".")
            raise InputError(f"it cannot be solved, since {why}; take a part with --top GATE.")
    folder.mkdir(parents=True, exist_ok=True)
    _write(files, folder)
    return list(files)


def _write(files: dict[str, str], folder: Path) -> None:
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")
