"""Distances between two measures."""

from ctypes import byref
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._abi import STATES, Array, address, sized
from ._axes import Axes, Points
from ._inputs import keep, precision_of, weights_for
from ._measures import Measures, Weighted
from ._result import Solved
from ._running import compute, warn_unless_converged
from ._solver import ADVICE, Solver, make_settings, read_k, restore

# A solver's names for what `distance` calls x and y.
NAMES = {
    "points, measure 0": "x",
    "weights, measure 0": "x_weights",
    "support_weights": "y_weights",
    "support": "y",
}


@dataclass(frozen=True, eq=False, kw_only=True)
class Distance(Solved):
    """A squared distance.

    Attributes:
        objective: The transport cost. With entropy, an upper bound on the exact cost in the
            subspace.
        lower_bound: A lower bound on that exact cost.
        eta: The strength of the entropy that was used; 0 for the exact distance.
        state: Why it stopped: "converged", "iteration limit" or "precision limit".
    """

    _point: Array = field(repr=False)
    _pair: tuple[Weighted, Weighted] | None = field(repr=False, default=None)

    def _identity(self) -> Array:
        return np.eye(len(self._point), dtype=self._point.dtype)

    @cached_property
    def global_bound(self) -> float:
        """An upper bound on the exact cost in any subspace of k dimensions."""
        if self._subspace is None:
            return self.objective
        if self._pair is None or self._potentials is None:
            raise ValueError("this result was stored without its points: compute it again")
        x, y = self._pair
        solver = restore([x], y, None, self._subspace, self._potentials, self.eta)
        return max(solver.global_bound(), self.objective)


def distance(
    x: ArrayLike,
    y: ArrayLike,
    *,
    x_weights: ArrayLike | None = None,
    y_weights: ArrayLike | None = None,
    k: int | None = None,
    accuracy: float | None = None,
    eta: float | None = None,
    tol: float | None = None,
    max_iter: int | None = None,
    start: ArrayLike | Solved | None = None,
    restarts: int | None = None,
    seed: int = 0,
) -> Distance:
    """The squared 2-Wasserstein distance between the (points, d) arrays `x` and `y`.

    With `k` it is projection robust: the cost in the k-dimensional subspace where the two differ
    most. Its bounds agree to the fraction `accuracy`, 0.01 by default, of the objective; or of 1%
    of the variance of `x` there, if that is more. With `eta` in place of that, it is the cost of
    the entropic plan. With none of the three, it is exact.

    The other arguments are as in `barycenter`, and do not apply to the exact distance.
    """
    clouds = Points.read(x, "x"), Points.read(y, "y")
    axes, d = Axes.of(clouds), clouds[0].array.shape[1]
    arrays = [axes.align(cloud, d) for cloud in clouds]
    precision = precision_of(*arrays)
    a, b = (keep(array, precision, 2**24) for array in arrays)
    p = weights_for(x_weights, len(a), "x_weights", precision)
    q = weights_for(y_weights, len(b), "y_weights", precision)

    subspace = potentials = None
    if k is None and eta is None and accuracy is None:
        report = exact(a, p, b, q)
    else:
        k, q = read_k(k, d), np.ones(len(b), b.dtype) if q is None else q
        settings = make_settings(
            precision,
            accuracy=accuracy,
            eta=eta,
            tol=tol,
            max_iter=max_iter,
            restarts=restarts,
            seed=seed,
        )
        try:
            solver = Solver(Measures([a], [p], axes), b, k, settings, support_weights=q)
        except ValueError as error:
            text = str(error)
            renamed = (new + text[len(old) :] for old, new in NAMES.items() if text.startswith(old))
            raise ValueError(next(renamed, text)) from None
        solver.begin_at(start)
        report = solver.solve()
        subspace = solver.read("get_subspace", (d, k)) if k < d else None
        potentials = solver.read("get_potentials", (1, len(b)))
    warn_unless_converged(STATES[report.state], ADVICE)
    return Distance(
        objective=report.objective,
        lower_bound=report.lower_bound,
        eta=report.eta,
        state=STATES[report.state],
        _subspace=subspace,
        _point=a[0].copy(),
        _pair=((a, p), (b, q)),
        _potentials=potentials,
        _columns=axes.names,
        _origin=axes.origin,
    )


def exact(x: Array, x_weights: Array | None, y: Array, y_weights: Array | None) -> Any:
    precision = precision_of(x)
    report, views = sized(precision.Report), Measures([x, y], [x_weights, y_weights]).views
    pair = byref(views[0]), byref(views[1])
    workspace = precision.workspace("exact_distance_workspace_size", *pair)
    outputs = None, address(workspace), workspace.size, byref(report)
    compute(precision, "exact_distance", *pair, *outputs, size=len(x) * len(y) * (x.shape[1] + 300))
    return report
