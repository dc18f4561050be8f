"""Whether stored results still belong to the model, within one job.

A witness has the outputs of 8 histories at one point, among them each output's extremes, and fails
if one differs by more than a relative 1e-9. At least one is always run; more get 0.25 s and 5% of
the time that the stored results save.
"""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from evoimprecise.errors import log
from evoimprecise.propagation.estimate import Estimate

# Witnesses may take this long, and this share of the time that the stored results save.
_FREE_SECONDS, _SHARE = 0.25, 0.05


@dataclass
class Staleness:
    found: bool = False  # a witness has disagreed, so nothing stored before counts
    used: bool = False  # and stored results had been used by then
    cleared: set[str] = field(default_factory=set)  # the keys whose old results are set aside
    _checked: set[str] = field(default_factory=set)
    _seconds: float = _FREE_SECONDS

    def holds(
        self,
        key: str,
        stored: Mapping[str, Estimate],
        agrees: Callable[[str, Estimate], bool],
        thorough: bool,
    ) -> bool:
        """Run the witnesses: one for each key at least, and all if `thorough` or time allows."""
        if key in self.cleared:
            return True
        used = bool(self._checked)
        self._seconds += _SHARE * sum(each.seconds or 0 for each in stored.values())
        for design in sorted(stored, key=hash):  # so that those that are run lie far apart
            if key in self._checked and self._seconds <= 0 and not thorough:
                break
            started = time.perf_counter()
            if not agrees(design, stored[design]):
                log.warning(
                    "the model no longer gives its stored results, though its own files are as "
                    "they were; those results are set aside and simulated again."
                )
                self.found, self.used = True, used
                return False
            if self._checked:  # the first also loads the model
                self._seconds -= time.perf_counter() - started
            self._checked.add(key)
        return True
