"""Pictures of results. Matplotlib is imported only to make new axes."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ._abi import Array
from ._axes import Names
from ._inputs import whole

# A label, points, and their weights unless those are equal.
Layer = tuple[str, Array, Array | None]
MOST_POINTS, MOST_LABELS = 5000, 12


def axes_or_new(ax: Any) -> Any:
    if ax is not None:
        return ax
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ImportError("plots need Matplotlib: pip install 'prwb[plot]'") from error
    return pyplot.subplots(layout="constrained")[1]


def clouds(
    ax: Any,
    layers: list[Layer],
    project: Callable[[Array], Array],
    names: Names,
    is_whole: bool,
    highlight: bool,
) -> Any:
    """Scatters two coordinates, or draws histograms of one. The last layer may stand out."""
    ax, random, shown = axes_or_new(ax), np.random.default_rng(0), []
    for _, points, weights in layers:
        masses = np.ones(len(points)) if weights is None else weights / weights.max()
        masses = masses.astype(np.float64) / masses.sum(dtype=np.float64)
        if len(points) > MOST_POINTS:
            chosen = np.sort(random.choice(len(points), MOST_POINTS, p=masses))
            points, masses = points[chosen], np.full(MOST_POINTS, 1 / MOST_POINTS)
        shown.append((project(points), masses))
    is_line = shown[0][0].shape[1] == 1
    bins = np.histogram_bin_edges(np.concatenate([x[:, 0] for x, _ in shown]), 40)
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
    labels = names or [f"{'dimension' if is_whole else 'direction'} {c}" for c in range(2)]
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
