"""Timing, and checking that answers agree."""

import statistics
import time
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np


class Row(NamedTuple):
    work: str
    peer: str
    ours: float
    theirs: float

    @property
    def ratio(self) -> float:
        return self.theirs / self.ours


def timed(work: Callable[..., Any], *arguments: Any, **options: Any) -> tuple[float, Any]:
    """The median seconds of the calls that fit in half a second, and the result."""
    times: list[float] = []
    while sum(times) < 0.5:
        start = time.perf_counter()
        result = work(*arguments, **options)
        times.append(time.perf_counter() - start)
    return statistics.median(times), result


def agree(ours: Any, theirs: Any, tolerance: float) -> None:
    gap = float(np.abs(np.asarray(theirs) - ours).sum() / np.abs(ours).sum())
    if not gap <= tolerance:
        raise AssertionError(f"the answers differ by {gap:.2g}, and {tolerance:g} is allowed")
