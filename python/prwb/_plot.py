"""Pictures of results. Matplotlib is imported only to make new axes."""

from typing import Any

import numpy as np

from ._abi import Array
from ._axes import Axes
from ._inputs import whole
from ._tables import Names

# A label, points, and their weights unless those are equal.
Layer = tuple[str, Array, Array | None]
MOST_POINTS, MOST_LABELS = 5000, 12
# A range below this share of its values has too few floats in it for bins and ticks.
NARROW = 1e-10


def axes_or_new(ax: Any) -> Any:
    if ax is not None:
        return ax
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ImportError("plots need Matplotlib: pip install 'prwb[plot]'") from error
    return pyplot.subplots(layout="constrained")[1]


def project(points: Array, subspace: Array | None) -> Array:
    """At most two coordinates."""
    if subspace is None:
        return points[:, :2].astype(np.float64)
    return points.astype(np.float64) @ subspace[:, :2]


def offset_for(values: Array, origin: float) -> tuple[float, str]:
    """For values that are counted from `origin`: what to add to them, and to the axis's label."""
    low, width = float(values.min()), float(np.ptp(values)) or 1.0
    if width > NARROW * abs(origin + low):
        return origin, ""
    cut = 0.0 if width > NARROW * abs(low) else low
    return -cut, f" {'−' if origin + cut > 0 else '+'} {abs(origin + cut):.20g}"


def clouds(
    ax: Any, layers: list[Layer], subspace: Array | None, axes: Axes, highlight: bool
) -> Any:
    """Scatters two coordinates, or draws histograms of one. The last layer may stand out."""
    ax, random, shown = axes_or_new(ax), np.random.default_rng(0), []
    for _, points, weights in layers:
        masses = np.ones(len(points)) if weights is None else weights / weights.max()
        masses = masses.astype(np.float64) / masses.sum(dtype=np.float64)
        if len(points) > MOST_POINTS:
            chosen = np.sort(random.choice(len(points), MOST_POINTS, p=masses))
            points, masses = points[chosen], np.full(MOST_POINTS, 1 / MOST_POINTS)
        shown.append((project(points, subspace), masses))
    pooled = np.concatenate([x for x, _ in shown])
    origin = np.zeros(2) if axes.origin is None else project(axes.origin[None], subspace)[0]
    shifts, suffixes = zip(*map(offset_for, pooled.T, origin), strict=True)
    shown = [(x + shifts, masses) for x, masses in shown]
    is_line = len(shifts) == 1
    bins = np.histogram_bin_edges(pooled[:, 0] + shifts[0], 40)
    for at, ((label, *_), (x, masses)) in enumerate(zip(layers, shown, strict=True)):
        stands_out = highlight and at == len(layers) - 1
        style = {"color": "black" if stands_out else f"C{at}", "alpha": 0.9 if stands_out else 0.5}
        style["label"] = label if stands_out or len(layers) <= MOST_LABELS else None
        if is_line:
            kind = "step" if stands_out else "stepfilled"
            ax.hist(x[:, 0], bins, weights=masses, density=True, histtype=kind, **style)
        else:
            area = np.clip(4000 / len(x), 3, 30) * masses / (masses @ masses)
            ax.scatter(x[:, 0], x[:, 1], area, linewidths=0, **style)
    word, names = ("dimension", axes.names) if subspace is None else ("direction", None)
    labels = [f"{names[c] if names else f'{word} {c}'}{end}" for c, end in enumerate(suffixes)]
    ax.set(xlabel=labels[0], ylabel="density" if is_line else labels[1])
    if not is_line:
        ax.set_aspect("equal", "datalim")
    if highlight or len(layers) <= MOST_LABELS:
        for handle in ax.legend().legend_handles:
            getattr(handle, "set_sizes", list)([30])
    return ax


def contributions(ax: Any, subspace: Array, names: Names, top: int) -> Any:
    shares = (subspace**2).mean(1)
    largest = np.argsort(-shares, kind="stable")[: whole(top, "top", 1)]
    ax, places = axes_or_new(ax), range(len(largest))
    ax.barh(places, shares[largest])
    ax.set_yticks(places, [str(names[at] if names else at) for at in largest])
    ax.set(xlabel="share of the subspace", ylabel="" if names else "dimension")
    ax.set_ylim(len(largest) - 0.5, -0.5)
    return ax
