"""Many distances at once."""

from concurrent.futures import Executor

from ._abi import Array
from ._axes import Axes
from ._blocks import Block, spread
from ._inputs import precision_of
from ._measures import Clouds, Measures, Weights, read_clouds
from ._running import ProgressLine, warn_unless_converged
from ._scales import standardized
from ._solver import ADVICE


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
    executor: Executor | None = None,
) -> Array:
    """The matrix of squared distances, with a row for each measure and a column for each other.

    Without `others` it is symmetric with a zero diagonal, and each pair is solved once. An entry
    depends only on its two measures. It is the objective of `distance` for them in one of their two
    orders, so it is exact by default; and equal ones are at zero, unless `eta` is given. But all
    entries share one precision, and `standardize` pools all the measures and the others.

    An `executor`, such as a process pool or Dask's `client.get_executor()`, is sent blocks of the
    matrix, each to run on `threads`. The bits are the same wherever the SIMD level is. An error or
    Ctrl-C cancels the blocks that have not begun.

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
    columns = rows
    if other_clouds:
        columns = Measures.of(other_clouds, other_weights, axes, precision, name="other_weights")
    if standardize:
        scaled = standardized(rows, columns) if other_clouds else standardized(rows)
        rows, columns = scaled[0], scaled[-1]
    options = {"accuracy": accuracy, "eta": eta, "tol": tol, "max_iter": max_iter, "seed": seed}
    options.update(restarts=restarts, threads=threads)
    whole = Block(rows.pairs(), columns.pairs() if other_clouds else None, k, options)
    line = ProgressLine() if progress else None
    if executor is None:
        distances, state = whole.solve(line.counter("pairs") if line else None)
    else:
        distances, state = spread(whole, executor, line)
    warn_unless_converged(state, ADVICE)
    return distances
