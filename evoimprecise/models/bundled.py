"""The problems that ship with the package."""

import shutil
import tomllib
from pathlib import Path
from typing import Any

from evoimprecise.errors import InputError, check_name
from evoimprecise.study.model import BUILT_IN

STUDY_FILE = "study.toml"
# The nozzle's and the valve's code gives the very bits of their code in 0.2.0, and so goes by that
# code's digest: stored results still serve, and runs still merge.
RELEASED_AS = {
    "cfdacd95ae525586adf4f3ebde124a7a6aec27658287990c91ed06dd92d4e171": (
        "3be7150a216e4cc4669a38922ebcb05ca13de0e119251801e59da8151f8ff5d7"
    ),
    "f77d4f04c5347807c722a4f8563b3ba4ad21f3159313aa996f930000064109b9": (
        "4709a060b65cb2c2d385217f8f3417657fc818c46c4e16c34965e2e91ef42afa"
    ),
}


def bundled() -> dict[str, Path]:
    package = Path(__file__).parents[1]
    # A wheel has them inside the package; a checkout has them beside it.
    root = package / "problems" if (package / "problems").is_dir() else package.parent / "problems"
    return {file.parent.name: file.parent for file in sorted(root.glob(f"*/{STUDY_FILE}"))}


def bundled_folder(name: str) -> Path:
    """The folder with the `model.py` that `model.bundled` names."""
    folders = {own: folder for own, folder in bundled().items() if (folder / "model.py").is_file()}
    check_name("bundled model", name, [*folders, *BUILT_IN])
    return folders[name]


def _problem_folder(name: str) -> Path:
    check_name("bundled problem", name, bundled())
    return bundled()[name]


def bundled_study(name: str) -> dict[str, Any]:
    return tomllib.loads((_problem_folder(name) / STUDY_FILE).read_text(encoding="utf-8"))


def check_new_folder(target: Path) -> None:
    if target.exists() and (target.is_file() or any(target.iterdir())):
        raise InputError(f"{target} exists and is not empty; give a new folder.")


def copy_problem(name: str, target: Path) -> list[str]:
    """Copy a problem's files, without the code of one that its study file describes wholly."""
    no_code = "bundled" in bundled_study(name)["model"]
    check_new_folder(target)
    target.mkdir(parents=True, exist_ok=True)
    files = [path for path in sorted(_problem_folder(name).iterdir()) if path.is_file()]
    files = [path for path in files if not (no_code and path.suffix == ".py")]
    for path in files:
        shutil.copyfile(path, target / path.name)
    return [path.name for path in files]
