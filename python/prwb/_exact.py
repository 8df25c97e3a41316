"""The exact distance, which needs no solver."""

from ctypes import byref
from functools import partial
from typing import Any

import numpy as np

from ._abi import EXACT, Array, DistanceOutputs, address, sized
from ._measures import Measures, Weighted
from ._plans import sparse
from ._running import ProgressLine, compute


def exact(data: Measures, outputs: Any, line: ProgressLine | None = None) -> Any:
    precision, (x, y), report = data.precision, data.points, sized(data.precision.Report)
    request = byref(data.views[0]), byref(data.views[1]), EXACT, None
    workspace = precision.workspace("distance_workspace_size", *request)
    results = outputs, address(workspace), workspace.size, byref(report)
    each = 300 if data.dimension == 1 else min(len(x), len(y)) * (data.dimension + 300)
    compute(precision, "distance", *request, *results, size=max(len(x), len(y)) * each, line=line)
    return report


def read_entries(data: Measures, entries: int | None, capacity: int, count: int) -> None:
    outputs = sized(DistanceOutputs)
    outputs.entries, outputs.entry_capacity, outputs.entry_count = entries, capacity, count
    exact(data, byref(outputs))


def optimal_plan(pair: tuple[Weighted, Weighted], subspace: Array | None) -> Any:
    """A sparse one, for the costs in the subspace."""
    (x, p), (y, q) = pair
    if subspace is not None:
        x, y = (np.ascontiguousarray((points - y[0]) @ subspace) for points in (x, y))
    data = Measures([x, y], [p, q])
    return sparse((len(x), len(y)), data.precision, partial(read_entries, data))
