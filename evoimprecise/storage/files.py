"""Files that appear whole or not at all."""

import hashlib
import io
import json
import os
import time
import uuid
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from evoimprecise.errors import InputError

_ABANDONED_SECONDS = 3600


def write_atomically(path: Path, content: bytes) -> None:
    """Write beside the target, flush to disk, then rename."""
    temporary = path.with_name(f".{uuid.uuid4().hex[:10]}.partial")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with temporary.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        _replace(temporary, path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        with suppress(OSError):
            temporary.unlink()
    with suppress(OSError):  # Windows cannot open a folder
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def _replace(source: Path, target: Path) -> None:
    """Windows refuses while another program has the target open, as a scanner does briefly."""
    for pause in (0.05, 0.2, 0.5, None):
        try:
            source.replace(target)
            return
        except PermissionError as error:
            if pause is None:
                reason = f"{error.strerror}; if it is open in a viewer or a spreadsheet, close it"
                raise PermissionError(error.errno, reason) from None
            time.sleep(pause)


def sweep(folder: Path, age: float = _ABANDONED_SECONDS) -> None:
    """Remove what killed writers left behind."""
    for path in folder.glob(f".{'[0-9a-f]' * 10}*.partial"):
        with suppress(OSError):
            if time.time() - path.stat().st_mtime >= age:
                path.unlink()


def hdf5_bytes(kind: str, version: int, fill: Callable[[h5py.File], None]) -> bytes:
    """Build a file in memory, so that a full disk is an ordinary error outside libhdf5."""
    buffer = io.BytesIO()
    with h5py.File(buffer, "w", libver=("v110", "v110")) as file:
        file.attrs["format"] = np.bytes_(kind)
        file.attrs["version"] = version
        fill(file)
    return buffer.getvalue()


def check_format(file: h5py.File, kind: str, newest: int) -> None:
    found = file.attrs.get("format")
    if not isinstance(found, bytes) or found != kind.encode():
        raise InputError(f"this HDF5 file is no {kind} file; give one that optimize wrote.")
    if file.attrs["version"] > newest:
        raise InputError(
            f"its format version is {file.attrs['version']} and this release reads up to "
            f"{newest}; upgrade evoimprecise."
        )


def digest_of_array(values: np.ndarray) -> str:
    return hashlib.sha256(np.ascontiguousarray(values, dtype="<f8").data).hexdigest()


def digest(content: Any) -> str:
    text = json.dumps(content, sort_keys=True, default=str)
    return hashlib.sha256(text.encode()).hexdigest()
