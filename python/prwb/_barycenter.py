"""Barycenters."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from ._abi import STATES, Array
from ._inputs import convert, numbers, precision_of, weights_for, whole
from ._measures import Clouds, Measures, Weights
from ._running import warn_unless_converged
from ._solver import ADVICE, Solver, make_settings, read_k, read_start


@dataclass(frozen=True, eq=False, kw_only=True)
class Barycenter:
    """A finite, feasible result. It owns its data, and can be pickled.

    Attributes:
        weights: The mass at each support point. They sum to 1.
        support: The (n, d) points.
        objective: The cost of the plans: an upper bound on the exact value in the subspace.
        lower_bound: A lower bound on that value.
        eta: The strength of the entropy that was used.
        state: Why it stopped: "converged", "iteration limit" or "precision limit".
        iterations: Accepted moves.
        passes: Sweeps over all pairs of points.
    """

    weights: Array = field(repr=False)
    support: Array = field(repr=False)
    objective: float
    lower_bound: float
    eta: float
    state: str
    iterations: int
    passes: int
    _subspace: Array | None = field(repr=False)
    _potentials: Array = field(repr=False)
    _measures: list[tuple[Array, Array | None]] = field(repr=False)

    @property
    def converged(self) -> bool:
        return self.state == "converged"

    @property
    def subspace(self) -> Array:
        """U, a (d, k) matrix with orthonormal columns. `points @ subspace` projects points."""
        if self._subspace is None:
            return np.eye(self.support.shape[1], dtype=self.support.dtype)
        return self._subspace

    def plan(self, l: int) -> Array:  # noqa: E741
        """The plan from measure `l`, with a row for each of its points. It is not stored."""
        return self._restore(l).read("get_plan", (len(self._measures[l][0]), len(self.weights)), 0)

    def map(self, l: int) -> Array:  # noqa: E741
        """Where each point of measure `l` goes: the mean of the support under its row."""
        return self._restore(l).read("map", self._measures[l][0].shape, 0)

    def _restore(self, index: int) -> Solver:
        """A solver for one measure, stopped at the potentials that were kept."""
        whole(index, "l", -len(self._measures), len(self._measures) - 1)
        (points, weights), precision = self._measures[index], precision_of(self.support)
        eta = max(self.eta, float(np.finfo(precision.dtype).smallest_subnormal))
        solver = Solver(
            Measures([points], [weights], precision),
            self.support,
            (self.support if self._subspace is None else self._subspace).shape[1],
            make_settings(precision, eta=eta, max_iter=0, method="ibp"),
            support_weights=self.weights,
            fixed_subspace=self._subspace,
        )
        solver.start_from(None, self._potentials[index])
        solver.solve()
        return solver


def barycenter(
    measures: Clouds,
    support: ArrayLike | int,
    *,
    k: int | None = None,
    weights: Weights = None,
    measure_weights: ArrayLike | None = None,
    eta: float | None = None,
    method: str = "auto",
    step: float | None = None,
    tol: float | None = None,
    max_iter: int | None = None,
    start: ArrayLike | Barycenter | None = None,
    free_support: bool = False,
    restarts: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: bool = False,
    support_weights: ArrayLike | None = None,
) -> Barycenter:
    """Finds the k-dimensional subspace in which measures differ most, and their average there.

    Args:
        measures: A sequence of (points, d) arrays, or one 3-D array. If all are float32, the
            solve is too; otherwise it is in float64.
        support: The barycenter's (n, d) points, or a count for k-means to choose.
        k: From 1 to d. None is the whole space: the ordinary Wasserstein barycenter.
        weights: For each measure, its points' weights, of any positive total. None means equal.
        measure_weights: Each measure's share. None means equal.
        eta: The strength of the entropy, in units of squared distance. None is 0.05 times the
            mean projected cost.
        method: "auto"; the paper's "rbcd" or "rga-ibp"; or "ibp" in the whole space.
        step: For "rbcd" and "rga-ibp". With None they find their own.
        tol: The residuals to reach, which have no units. None is 1e-4.
        max_iter: The most iterations from each start. None is 10,000.
        start: A (d, k) matrix to start the subspace from, or an earlier result to start warm from.
        free_support: Whether to move the support's points too.
        restarts: Further solves from random subspaces. The highest maximum is kept.
        seed: The source of everything random.
        threads: None is 1. The result has the same bits for any number.
        progress: Whether to show progress on standard error.
        support_weights: Weights for the support to keep, in place of finding the best.

    Raises:
        ValueError: For bad input, with its cause.

    Warns:
        ConvergenceWarning: If the solve stopped short of its tolerance.
    """
    data = Measures.read(measures, weights, copy=True)
    precision, d, k = data.precision, data.dimension, read_k(k, data.dimension)
    shares = weights_for(measure_weights, data.count, "measure_weights", precision)
    settings = make_settings(
        precision,
        eta=eta,
        method=method,
        step=step,
        tol=tol,
        max_iter=max_iter,
        restarts=restarts,
        seed=seed,
        threads=threads,
    )
    if isinstance(support, (int, np.integer)):
        points = data.choose_support(whole(support, "support", 1), shares, settings.seed)
    else:
        points = convert(numbers(support, "support", 2), precision, copy=True)
    if points.shape[1] != d:
        raise ValueError(f"support: expected {d} dimensions, not {points.shape[1]}")
    n = len(points)

    solver = Solver(
        data,
        points,
        k,
        settings,
        measure_weights=shares,
        support_weights=weights_for(support_weights, n, "support_weights", precision),
        free_support=free_support,
    )
    if isinstance(start, Barycenter):
        subspace = read_start(start.subspace, d, k, precision) if k < d else None
        solver.start_from(subspace, convert(start._potentials, precision))
    elif start is not None:
        solver.start_from(read_start(start, d, k, precision), None)
    report = solver.solve(progress)
    warn_unless_converged(STATES[report.state], ADVICE)
    return Barycenter(
        weights=solver.read("get_weights", (n,)),
        support=solver.read("get_support", (n, d)) if free_support else points,
        objective=report.objective,
        lower_bound=report.lower_bound,
        eta=report.eta,
        state=STATES[report.state],
        iterations=report.iterations,
        passes=report.passes,
        _subspace=solver.read("get_subspace", (d, k)) if k < d else None,
        _potentials=solver.read("get_potentials", (data.count, n)),
        _measures=list(zip(data.points, data.weights, strict=True)),
    )
