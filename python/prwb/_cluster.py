"""Clustering, and scoring it."""

import warnings
from ctypes import byref, c_double, sizeof
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _abi
from ._abi import DOUBLE, STATES, Array, address, sized
from ._axes import Points
from ._inputs import choice, convert, dense, positive, precision_of, seed_of, whole
from ._measures import Clouds, Measures, Weights
from ._result import Result, stored
from ._running import (
    BRIEF,
    ConvergenceWarning,
    ProgressLine,
    compute,
    pool,
    thread_count,
    warn_unless_converged,
)
from ._scales import standardized
from ._solver import read_k


@dataclass(frozen=True, eq=False, kw_only=True)
class Clustering(Result):
    """Labels and centres that belong together. It owns its data, and can be pickled.

    Attributes:
        labels: Each measure's cluster.
        centers: The centres' points, of shape (clusters, support_size, d).
        center_weights: Their weights, of shape (clusters, support_size).
        subspaces: Each cluster's subspace, of shape (clusters, d, k); None for the whole space.
        objective: The mean exact squared distance from a measure to its centre.
        state: Why it stopped: "converged" or "iteration limit".
        iterations: Updates of the centres, over all starts.
    """

    labels: NDArray[np.int64] = field(repr=False)
    centers: Array = field(repr=False)
    center_weights: Array = field(repr=False)
    subspaces: Array | None = field(repr=False)
    objective: float
    iterations: int
    # The centres as the library had them, unless that is in the caller's units.
    _centred: Array | None = field(repr=False, default=None)

    @property
    def n_clusters(self) -> int:
        """How many clusters have a measure: fewer than were asked for if too few differ."""
        return len(np.unique(self.labels))

    def predict(self, measures: Clouds, weights: Weights = None) -> NDArray[np.int64]:
        """The cluster of the nearest centre for each measure."""
        precision = precision_of(self.centers)
        data = Measures.read(measures, weights, precision, axes=self._axes)
        points = self.centers if self._centred is None else self._centred
        centers = Measures.read(points, self.center_weights)
        if data.dimension != centers.dimension:
            raise ValueError(f"measures: expected {centers.dimension} dimensions")
        labels = np.empty(data.count, np.uint32)
        lists = data.views, data.count, centers.views, centers.count
        workspace = precision.workspace("assign_workspace_size", *lists)
        outputs = address(workspace), workspace.size, address(labels), None
        work = 100 * data.size() * self.center_weights.size
        compute(precision, "assign", *lists, *outputs, size=work)
        return labels.astype(np.int64)


def cluster(
    measures: Clouds,
    n_clusters: int,
    *,
    weights: Weights = None,
    k: int | None = None,
    support_size: int = 16,
    seed: int = 0,
    threads: int | None = None,
    progress: bool = False,
    eta: float | None = None,
    start: str | Clustering = "means",
    max_iter: int | None = None,
    restarts: int | None = None,
    standardize: bool = False,
) -> Clustering:
    """Clusters measures of any sizes, with barycenters of `support_size` points as the centres.

    With `k` each centre is a projection robust barycenter, which is PD2; without, it is D2.
    Measures go to the nearest centre in the exact Wasserstein distance. `start` is "means", for
    k-means on the measures' means, the paper's "random", or an earlier result of the same shape.
    Of the `restarts`, the least objective is kept. Equal measures share a label, so there may be
    fewer clusters than asked for, with a `ConvergenceWarning`. The other arguments are as in
    `barycenter`.
    """
    data = Measures.read(measures, weights)
    data = standardized(data)[0] if standardize else data
    precision, d, k = data.precision, data.dimension, read_k(k, data.dimension)
    count, settings = whole(n_clusters, "n_clusters", 1, data.count), precision.ClusterSettings()
    precision.call("default_cluster_settings", byref(settings), sizeof(settings), count)
    settings.k, settings.support_size = k, whole(support_size, "support_size", 1)
    settings.seed, settings.threads = seed_of(seed), thread_count(threads)
    if isinstance(start, Clustering):
        first = first_centers(start, data, (count, settings.support_size, d))
        settings.start_centers, settings.start_center_weights = map(address, first)
    else:
        settings.start = choice(start, "start", _abi.CLUSTER_STARTS)
    if eta is not None:
        settings.eta_kind, settings.eta = _abi.ETA_ABSOLUTE, positive(eta, "eta", precision)
    if max_iter is not None:
        settings.max_iterations = whole(max_iter, "max_iter")
    if restarts is not None:
        settings.restarts = whole(restarts, "restarts")

    request = data.views, data.count, byref(settings)
    workspace = precision.workspace("cluster_workspace_size", *request)
    labels, report = np.empty(data.count, np.uint32), sized(precision.ClusterReport)
    centers = np.empty((count, support_size, d), precision.dtype)
    center_weights = np.empty((count, support_size), precision.dtype)
    subspaces = np.empty((count, d, k), precision.dtype) if k < d else None
    line = ProgressLine() if progress else None

    def watch(pointer: Any, _: int | None) -> bool:
        if line and line.is_due():
            now = pointer.contents
            line.show(f"iteration {now.iterations}, objective {now.objective:.6g}")
        return False

    outputs = *map(address, (labels, centers, center_weights, subspaces)), byref(report)
    with pool(settings.threads) as parallel:
        control = parallel, precision.ClusterWatcher(watch), None
        buffer = address(workspace), workspace.size
        # Never on the main thread, where a Ctrl-C inside the watcher would be lost.
        compute(precision, "cluster", *request, *control, *buffer, *outputs, size=BRIEF)
    if line:
        line.show(f"{STATES[report.state]}, objective {report.objective:.6g}", last=True)
    warn_unless_converged(STATES[report.state], "Raise max_iter.")
    if report.clusters < count:
        message = f"too few measures differ for {count} clusters: there are {report.clusters}"
        warnings.warn(message, ConvergenceWarning, stacklevel=2)
    return Clustering(
        labels=labels.astype(np.int64),
        centers=data.axes.restore(centers),
        center_weights=center_weights,
        subspaces=subspaces,
        objective=report.objective,
        state=STATES[report.state],
        iterations=report.iterations,
        _centred=None if data.axes.are_plain else centers,
        **stored(data.axes),
    )


def first_centers(start: Clustering, data: Measures, shape: tuple[int, ...]) -> list[Array]:
    if start.centers.shape != shape:
        raise ValueError(f"start: expected centres of shape {shape}, not {start.centers.shape}")
    points = Points(start.centers.reshape(-1, shape[2]), start._columns, None, "start")
    return [convert(x, data.precision) for x in (data.axes.align(points), start.center_weights)]


def adjusted_mutual_information(labels: ArrayLike, other_labels: ArrayLike) -> float:
    """How well two labelings agree: 1 if only the labels' names differ, and about 0 by chance."""
    given = np.asarray(dense(labels, "labels")), np.asarray(dense(other_labels, "other_labels"))
    if given[0].ndim != 1 or given[0].shape != given[1].shape:
        raise ValueError("labels: expected two lists of the same length")
    a, b = (np.unique(values, return_inverse=True)[1].astype(np.uint32) for values in given)
    workspace = DOUBLE.workspace("adjusted_mutual_information_workspace_size", len(a))
    score, buffer = c_double(), (address(workspace), workspace.size)
    arguments = address(a), address(b), len(a), *buffer, byref(score)
    work = 100 * len(a) * (1 + int(min(a.max(), b.max())))
    compute(DOUBLE, "adjusted_mutual_information", *arguments, size=work)
    return score.value
