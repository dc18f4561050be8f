"""The fitness cache: a folder for each key, of immutable shards named after their SHA-256.

Nothing is ever appended to or locked, so processes can share a folder and be killed at will.
An HDF5 file would not survive a kill while it is appended to.
"""

import hashlib
import io
import os
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import fields
from functools import cache
from pathlib import Path

import h5py
import numpy as np

from evoimprecise.errors import InputError, log
from evoimprecise.propagation.estimate import Estimate
from evoimprecise.storage.earlier_formats import SHARD_NAME
from evoimprecise.storage.files import check_format, hdf5_bytes, sweep, write_atomically

FORMAT, VERSION = "evoimprecise-cache", 2
# Windows allows a path 260 characters, so a name has 16 digits.
_NAME_LENGTH = 16

_FIELDS = [field.name for field in fields(Estimate)]
_FULL_SHARD_BYTES = 4_000_000
_MANY_SHARDS = 200


def shards_in(folder: Path, suffix: str) -> list[Path]:
    name = re.compile(f"[0-9a-f]{{{_NAME_LENGTH}}}|{SHARD_NAME}")
    return [path for path in folder.glob(f"*{suffix}") if name.fullmatch(path.stem)]


class Shards:
    """The estimates under one key, by the text of their design."""

    def __init__(self, folder: Path, description: str = "") -> None:
        self.folder = folder
        self.description = description
        self._index: dict[str, Path] = {}
        self._known: set[Path] = set()
        self._paired: set[Path] = set()  # shards with values at the shared points
        self._stale: set[Path] = set()
        self._writable = True

    def __len__(self) -> int:
        self._refresh()
        return len(self._index)

    def get(self, designs: Iterable[str]) -> dict[str, Estimate]:
        """Those of the designs that are stored, by this process or by another."""
        self._refresh()
        wanted = defaultdict(set)
        for design in designs:
            if design in self._index:
                wanted[self._index[design]].add(design)
        found: dict[str, Estimate] = {}
        for shard, own in wanted.items():
            found.update(self._entries(shard, own))
        if missed := set().union(*wanted.values()) - found.keys():
            found |= self.get(missed)  # compacted or damaged since it was indexed
        if found:
            with suppress(OSError):
                os.utime(self.folder)  # pruning goes by the last use
        return found

    def everything(self) -> dict[str, Estimate]:
        self._refresh()
        return self.get(list(self._index))

    def put(self, estimates: Mapping[str, Estimate]) -> None:
        """Commit a shard. If that fails, say so once and carry on without writing."""
        if not self._writable or not estimates:
            return
        try:
            self._write(estimates)
            if len(self._known) > _MANY_SHARDS and len(self._small()) > _MANY_SHARDS:
                self.compact()
        except OSError as error:
            self._writable = False
            _warn_unwritable(self.folder.parent.absolute(), error.strerror)

    def set_aside(self) -> None:
        """Rename the shards as stale, or if that fails at least stop reading them."""
        self._refresh()
        for shard in self._known:
            with suppress(OSError):
                shard.replace(shard.with_suffix(".stale"))
        self._stale |= self._known
        self._index.clear()

    def compact(self) -> None:
        """Merge small shards. Each is removed only once its entries are in a new one."""
        sweep(self.folder)
        merged: dict[str, Estimate] = {}
        sources, size = [], 0
        small = self._small()
        for number, (shard, own) in enumerate(small.items(), 1):
            if entries := dict(self._entries(shard)):
                merged |= {k: e for k, e in entries.items() if k not in merged or _is_paired(e)}
                sources.append(shard)
                size += own
            if len(sources) > 1 and (size > 4 * _FULL_SHARD_BYTES or number == len(small)):
                for source in set(sources) - self._write(merged):
                    source.unlink(missing_ok=True)
                merged, sources, size = {}, [], 0

    def _small(self) -> dict[Path, int]:
        sizes = {}
        for shard in sorted(set(shards_in(self.folder, ".h5")) - self._stale):
            with suppress(FileNotFoundError):
                sizes[shard] = shard.stat().st_size
        return {shard: size for shard, size in sizes.items() if size < _FULL_SHARD_BYTES}

    def _write(self, estimates: Mapping[str, Estimate]) -> set[Path]:
        """The entries of one shard all have the same fields."""
        kinds: dict[tuple[bool, ...], dict[str, Estimate]] = defaultdict(dict)
        for design, estimate in estimates.items():
            kinds[tuple(value is None for value in vars(estimate).values())][design] = estimate
        return {self._write_shard(own) for own in kinds.values()}

    def _write_shard(self, estimates: Mapping[str, Estimate]) -> Path:
        def fill(file: h5py.File) -> None:
            file.attrs["description"] = np.bytes_(self.description.encode())
            file["designs"] = np.array(list(estimates), dtype="S")
            for name in _FIELDS:
                column = [getattr(each, name) for each in estimates.values()]
                if column[0] is not None:
                    file[name] = np.array(column)

        content = hdf5_bytes(FORMAT, VERSION, fill)
        shard = self.folder / f"{hashlib.sha256(content).hexdigest()[:_NAME_LENGTH]}.h5"
        write_atomically(shard, content)
        self._known.add(shard)
        self._enter(shard, estimates, any(map(_is_paired, estimates.values())))
        return shard

    def _enter(self, shard: Path, designs: Iterable[str], paired: bool) -> None:
        if paired:
            self._paired.add(shard)
        else:
            designs = [each for each in designs if self._index.get(each) not in self._paired]
        self._index |= dict.fromkeys(designs, shard)

    def _refresh(self) -> None:
        try:
            shards = set(shards_in(self.folder, ".h5"))
        except OSError:
            return
        for shard in sorted(shards - self._known):
            self._known.add(shard)
            if file := self._open(shard):
                with file:
                    self.description = self.description or file.attrs["description"].decode()
                    self._enter(shard, _designs(file), "values" in file)

    def _entries(
        self, shard: Path, wanted: set[str] | None = None
    ) -> Iterator[tuple[str, Estimate]]:
        file = self._open(shard)
        if file is None:
            self._index = {key: path for key, path in self._index.items() if path != shard}
            return
        with file:
            designs = _designs(file)
            rows = [i for i, design in enumerate(designs) if wanted is None or design in wanted]
            columns = {name: file[name][()][rows] for name in _FIELDS if name in file}
        for i, row in enumerate(rows):
            yield designs[row], Estimate(**{name: column[i] for name, column in columns.items()})

    def _open(self, shard: Path) -> h5py.File | None:
        """The shard, verified before libhdf5 sees a byte of it."""
        try:
            content = shard.read_bytes()
            if hashlib.sha256(content).hexdigest().startswith(shard.stem):
                file = h5py.File(io.BytesIO(content), "r")
                check_format(file, FORMAT, VERSION)
                return file
        except FileNotFoundError:
            return None
        except (OSError, InputError) as error:
            log.warning("the cache file %s is skipped, which costs only time: %s", shard, error)
            return None
        log.warning(
            "the cache file %s is damaged; it is set aside and recomputed, which costs only time.",
            shard,
        )
        with suppress(OSError):
            shard.replace(shard.with_suffix(".damaged"))
        return None


@cache
def _warn_unwritable(folder: Path, reason: str) -> None:
    log.warning(
        "cannot write to %s (%s). What it holds is unharmed, but new results are not saved there; "
        "free some space or choose another folder.",
        folder,
        reason,
    )


def _is_paired(estimate: Estimate) -> bool:
    return estimate.values is not None


def _designs(file: h5py.File) -> list[str]:
    return [design.decode() for design in file["designs"][()].tolist()]
