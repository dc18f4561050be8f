"""Study files."""

import inspect
import re
import tomllib
from dataclasses import replace
from pathlib import Path, PureWindowsPath
from typing import Any

from evoimprecise.errors import InputError, at, check_name, unknown
from evoimprecise.models.bundled import STUDY_FILE, bundled
from evoimprecise.models.extras import extras_named
from evoimprecise.reading.study import Study
from evoimprecise.reading.text import decode, read_bytes
from evoimprecise.study import limits

VERSION = 1
_BACKSLASH = "A backslash starts an escape in TOML; write the path with / or in single quotes."


def load_study(study: str | Path, *, sheet: str | None = None) -> Study:
    """Read a study file. That runs no code, but evaluating the study runs its model file.

    Args:
        study: A study file, a folder with a `study.toml`, or a bundled problem's name.
        sheet: The sheet of its experts' workbook, if that has several.

    Returns:
        The study, with its tables read.

    Raises:
        InputError: The file or one of its tables is wrong.

    Examples:
        >>> import evoimprecise as evo
        >>> list(evo.load_study("nozzle").variables)
        ['II', 'T_E', 'N_mo']
    """
    file = _find(study)
    with at(file):
        keys = _parse(decode(read_bytes(file, limits.STUDY_BYTES), file))
        version = keys.pop("format", VERSION)
        if str(version).strip() not in {str(VERSION), f"{VERSION}.0"}:
            raise InputError(
                f"format is {version!r} and this release reads {VERSION}; correct it, or upgrade."
            )
        for key in keys:
            check_name("key", key, ["format", *inspect.signature(Study).parameters])
        for key in ("model", "objectives"):
            if key not in keys:
                raise InputError(f"[{key}] is missing; add it.")
        keys.setdefault("name", file.resolve().parent.name or "study")
        if sheet:
            keys["sheet"] = sheet
        if isinstance(keys.get("records"), dict):  # [records] for [[records]]
            keys["records"] = [keys["records"]]
        records = keys["records"] if isinstance(keys.get("records"), list) else []
        paths = [(keys, "evidence"), (keys, "fuzzy_evidence"), (keys["model"], "file")]
        if isinstance(keys["model"], dict):
            extras = extras_named(keys["model"].get("bundled"))
            paths += [(keys.get("system"), key) for key in extras.file_keys]
        for table, key in (*paths, *((each, "file") for each in records)):
            if isinstance(table, dict) and isinstance(table.get(key), str):
                if re.search(r"[\x00-\x1f]", table[key].strip()):
                    raise InputError(f"{key} is {table[key]!r}. {_BACKSLASH}")
                table[key] = file.parent / PureWindowsPath(table[key].strip()).as_posix()
        if isinstance(model := keys["model"], dict) and isinstance(model.get("file"), Path):
            model["file"] = model["file"].absolute()
        loaded = Study(**keys)
    origin = {
        "study": str(study),
        "sheet": sheet,
        "objectives": list(loaded.objectives),
        "settings": loaded.settings.model_dump(),
        "baseline": loaded.resolved.definition.baseline,
    }
    loaded.resolved = replace(loaded.resolved, file=file, origin=origin)
    return loaded


def _find(study: str | Path) -> Path:
    path = Path(study)
    for file in (path, path / STUDY_FILE):
        if file.is_file():
            return file
    if str(study) in bundled():
        return bundled()[str(study)] / STUDY_FILE
    if path.is_dir():
        raise InputError(f"{path} has no {STUDY_FILE}; name the study file itself.")
    raise InputError(f"{unknown('study', study, bundled())} Nor is it a file or a folder.")


def _parse(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text.replace("\xa0", " "))
    except (ValueError, RecursionError) as error:
        number = re.search(r"line (\d+)", str(error))
        line = text.split("\n")[int(number[1]) - 1] if number else ""
        if isinstance(error, RecursionError):
            raise InputError("it is nested too deeply to read; flatten it.") from None
        if "\\" in line:
            raise InputError(f"{error}: {line.strip()[:80]!r}. {_BACKSLASH}") from None
        raise InputError(
            f"{error}: {line.strip()[:80]!r}. Write TOML: words in straight quotes, numbers with a "
            "decimal point, each key once."
        ) from None
