"""What is said of a slow model before the surrogate is loaded: advice, and refusals."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from evoimprecise.assessment.estimator import Estimator
from evoimprecise.errors import log
from evoimprecise.search.surrogate.reach import advised_calls, check_carrying_on, obstacle
from evoimprecise.storage.archive import ARCHIVE, read_outline
from evoimprecise.storage.calls import calls_in

LONG_SECONDS = 600
_LOOK_SECONDS = 5
_COMPILING_SECONDS = 120  # that a batch or compiled model may take before its first result


def calls_advice(estimator: Estimator) -> str:
    """Empty if the surrogate cannot serve the study. A plant is slow only where it is large."""
    context = estimator.context
    if context.settings.calls or context.extras.counts_events or obstacle(context.definition):
        return ""
    calls = advised_calls(context.definition, estimator.plan)
    return (
        f"This search will take over ten minutes. With --calls {calls}, a surrogate reaches a "
        "decision from that many calls of the model."
    )


@contextmanager
def advising_calls(estimator: Estimator, designs: int) -> Iterator[None]:
    """Give the advice as soon as the pace shows it, which may be long before the first result."""
    over, advice = threading.Event(), calls_advice(estimator)

    def watch() -> None:
        started = time.monotonic()
        while not over.wait(_LOOK_SECONDS):
            seconds, done = time.monotonic() - started, len(estimator.estimates)
            early = estimator.model.batched and seconds < _COMPILING_SECONDS
            if not early and seconds * designs / (done + 1) > LONG_SECONDS:
                log.info(advice)
                return

    if advice and estimator.context.progress:
        estimator.model.load()  # importing is no part of the pace
        threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        over.set()


def check_more_calls(estimator: Estimator, folder: Path) -> None:
    """Before the folder's run is touched, refuse to carry it on with only a few more calls."""
    calls = estimator.context.settings.calls
    if not calls or not (folder / ARCHIVE).exists():
        return
    if (read_outline(folder).settings.calls or calls) < calls:
        check_carrying_on(estimator.context.definition, estimator.plan, calls_in(folder))
