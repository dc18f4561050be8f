"""The calls of a costly model on disk: a file for each in the run's folder, and the cache."""

import json
import uuid
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

import numpy as np

from evoimprecise.errors import log
from evoimprecise.propagation.estimate import Estimate
from evoimprecise.results.calls import Call, Request
from evoimprecise.storage.cache import Shards
from evoimprecise.storage.files import digest, sweep, write_atomically

CALLS = "calls"


class CallStore:
    """`most` is the setting `calls`. The cache gets no failures, so another run tries again."""

    def __init__(self, folder: Path | None, cache: Shards | None, most: int) -> None:
        self._folder = folder
        self._cache = cache
        self._most = most
        self._own: dict[str, Call] = {}
        self.earlier: list[Call] = []  # those that this run made with fewer calls allowed
        self._read()

    def find(self, requests: Sequence[Request]) -> dict[str, Call]:
        """Those that are stored, by their keys."""
        found = {each.key: self._own[each.key] for each in requests if each.key in self._own}
        missing = {each.key: each for each in requests if each.key not in found}
        for key, own in self._cache.get(missing).items() if self._cache is not None else ():
            values, errors = tuple(own.low[:, 0].tolist()), tuple(own.std_error.tolist())
            found[key] = Call(missing[key], values, errors, tuple(own.excess.tolist()))
        return found

    def keep(self, call: Call, number: int | None, *, new: bool) -> None:
        """`number` is its place in the run; None for one that the surrogate does not learn from."""
        key = call.request.key
        if self._folder and key not in self._own:
            content = json.dumps({"number": number, "calls": self._most, **asdict(call)})
            write_atomically(self._folder / f"{digest(key)[:16]}.json", content.encode())
        self._own[key] = call
        if new and self._cache is not None and not call.failure:
            values, none = np.array(call.values)[:, None], np.zeros(len(call.values), dtype=int)
            errors, unseen = np.array([call.errors, call.unseen])
            self._cache.put({key: Estimate(values, values, errors, none, unseen, np.array(1))})

    def set_aside(self) -> None:
        """The model has changed, so none of them counts. They stay on disk under other names."""
        if self._folder and self._folder.is_dir():
            self._folder.rename(self._folder.with_name(f"stale-{uuid.uuid4().hex[:8]}"))
        if self._cache is not None:
            self._cache.set_aside()
        self._own, self.earlier = {}, []

    def _read(self) -> None:
        if self._folder is None:
            return
        sweep(self._folder, age=0)
        earlier = []
        for path in sorted(self._folder.glob("*.json")):
            try:
                stored = json.loads(path.read_bytes())
                asked = stored["request"]
                request = Request(asked["design"], tuple(asked["point"]), asked["replicate"])
                values, errors = tuple(stored["values"]), tuple(stored["errors"])
                call = Call(request, values, errors, tuple(stored["unseen"]), stored["failure"])
                if stored["calls"] < self._most and stored["number"] is not None:
                    earlier.append((stored["calls"], stored["number"], request.key))
            except (ValueError, KeyError, TypeError):
                log.warning("%s is damaged, so that call is made again if it is needed.", path)
                path.replace(path.with_suffix(".damaged"))
                continue
            self._own[request.key] = call
        self.earlier = [self._own[key] for *_, key in sorted(earlier)]


def calls_in(folder: Path) -> int:
    """How many a run's folder holds, without those that were set aside."""
    files = folder.glob(f"{CALLS}/*/*.json")
    return sum(not path.parent.name.startswith("stale") for path in files)
