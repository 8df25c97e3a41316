"""Measuring each column in its own deviations."""

import numpy as np

from ._abi import Array
from ._measures import Measures


def standardized(*lists: Measures) -> list[Measures]:
    """The same measures, divided by the deviations of all their points together."""
    dimension = lists[0].dimension
    # What cannot be pooled is left for the library to refuse by name.
    if any(x.shape[1] != dimension or not x.size for data in lists for x in data.points):
        return list(lists)
    with np.errstate(all="ignore"):
        scales = deviations([pair for data in lists for pair in data.pairs()])
        axes, divided = lists[0].axes._replace(scales=scales), {}
        # Measures that share their points go on sharing them.
        for x in (x for data in lists for x in data.points):
            if id(x) not in divided:
                divided[id(x)] = axes.divide(x)
    return [Measures([divided[id(x)] for x in data.points], data.weights, axes) for data in lists]


def deviations(measures: list[tuple[Array, Array | None]]) -> Array:
    """A measure counts by its number of points that have mass. A constant column gets 1."""
    kept = [
        (x, np.ones(len(x))) if p is None else (x[p > 0], p[p > 0] / p.max()) for x, p in measures
    ]
    parts = [(x, p / p.mean(dtype=np.float64)) for x, p in kept if len(x)]
    if not parts:
        return np.ones(measures[0][0].shape[1])
    low = np.min([x.min(0) for x, _ in parts], axis=0).astype(np.float64)
    # In units of the range, no square overflows and a constant is exactly constant.
    width = np.max([x.max(0) for x, _ in parts], axis=0) - low
    count = sum(len(x) for x, _ in parts)
    mean = sum(p @ ((x - low) / width) for x, p in parts) / count
    found = width * np.sqrt(sum(p @ ((x - low) / width - mean) ** 2 for x, p in parts) / count)
    return np.where(np.isfinite(found) & (found > 0), found, 1.0)
