"""Many distances at once."""

from ctypes import byref, c_int32

import numpy as np

from ._abi import EXACT, STATES, Array, address
from ._axes import Axes
from ._inputs import precision_of
from ._measures import Clouds, Measures, Weights, read_clouds
from ._running import BRIEF, ProgressLine, compute, pool, warn_unless_converged
from ._scales import standardized
from ._solver import ADVICE, asks_for_exact, make_settings, read_k


def pairwise_distances(
    measures: Clouds,
    others: Clouds | None = None,
    *,
    weights: Weights = None,
    other_weights: Weights = None,
    k: int | None = None,
    accuracy: float | None = None,
    eta: float | None = None,
    tol: float | None = None,
    max_iter: int | None = None,
    restarts: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: bool = False,
    standardize: bool = False,
) -> Array:
    """The matrix of squared distances, with a row for each measure and a column for each other.

    Without `others` it is symmetric with a zero diagonal, and each pair is solved once. An entry is
    the objective of `distance` with the same arguments, so it is exact by default. But
    `standardize` pools all the measures and the others, so that the entries share their units.

    >>> pairwise_distances([[0, 1], [3, 4]])
    array([[0., 9.],
           [9., 0.]])
    """
    if others is None and other_weights is not None:
        raise ValueError("other_weights: there are no others")
    clouds = read_clouds(measures, "measures")
    other_clouds = [] if others is None else read_clouds(others, "others", clouds)
    axes = Axes.of(clouds + other_clouds)
    precision = precision_of(*(x.array for x in clouds + other_clouds))
    rows = Measures.of(clouds, weights, axes, precision)
    columns = Measures.of(other_clouds, other_weights, axes, precision) if other_clouds else rows
    if standardize:
        scaled = standardized(rows, columns) if other_clouds else standardized(rows)
        rows, columns = scaled[0], scaled[-1]
    settings = make_settings(
        precision,
        accuracy=accuracy,
        eta=eta,
        tol=tol,
        max_iter=max_iter,
        restarts=restarts,
        seed=seed,
        threads=threads,
    )
    is_exact = asks_for_exact(k, eta, accuracy)
    lists = rows.views, rows.count, columns.views if other_clouds else None, columns.count
    request = *lists, EXACT if is_exact else read_k(k, rows.dimension), byref(settings)
    workspace = precision.workspace("pairwise_distances_workspace_size", *request)
    distances, state = np.empty((rows.count, columns.count), precision.dtype), c_int32()
    outputs = address(workspace), workspace.size, address(distances), byref(state)
    with pool(settings.threads) as parallel:
        control = parallel, ProgressLine().counter("pairs") if progress else None, None
        compute(precision, "pairwise_distances", *request, *control, *outputs, size=BRIEF)
    warn_unless_converged(STATES[state.value], ADVICE)
    return distances
