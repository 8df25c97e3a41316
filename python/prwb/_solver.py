"""A C solver, in a workspace that NumPy owns."""

from ctypes import addressof, byref, c_int32, c_void_p, sizeof
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _abi
from ._abi import Array, Precision, address, sized
from ._inputs import choice, convert, numbers, positive, precision_of, seed_of, whole
from ._measures import Measures, Weighted
from ._running import ProgressLine, pool, thread_count

ADVICE = "Raise max_iter, accuracy, tol or eta, or use float64."


def make_settings(
    precision: Precision,
    *,
    eta: float | None,
    max_iter: int | None,
    accuracy: float | None = None,
    method: str = "auto",
    step: float | None = None,
    tol: float | None = None,
    restarts: int | None = None,
    seed: int = 0,
    threads: int | None = None,
) -> Any:
    """The library's defaults stand wherever an argument is None."""
    settings = precision.Settings()
    precision.call("default_settings", byref(settings), sizeof(settings))
    settings.method = choice(method, "method", _abi.METHODS)
    settings.seed, settings.threads = seed_of(seed), thread_count(threads)
    if eta is not None:
        settings.eta_kind, settings.eta = _abi.ETA_ABSOLUTE, positive(eta, "eta", precision)
    if accuracy is not None:
        if eta is not None:
            raise ValueError("accuracy: give either it or eta, since it is met by lowering eta")
        settings.accuracy = positive(accuracy, "accuracy", precision)
    if step is not None:
        settings.step = positive(step, "step", precision)
    if tol is not None:
        settings.tolerance = positive(tol, "tol", precision)
    if max_iter is not None:
        settings.max_iterations = whole(max_iter, "max_iter")
    if restarts is not None:
        settings.restarts = whole(restarts, "restarts")
    return settings


def read_k(k: int | None, dimension: int) -> int:
    return dimension if k is None else whole(k, "k", 1, dimension)


def read_start(start: ArrayLike, dimension: int, k: int, precision: Precision) -> Array:
    subspace = convert(numbers(start, "start", 2), precision)
    if subspace.shape != (dimension, k):
        raise ValueError(f"start: expected the shape {(dimension, k)}, not {subspace.shape}")
    return subspace


class Solver:
    def __init__(
        self,
        measures: Measures,
        support: Array,
        k: int,
        settings: Any,
        *,
        measure_weights: Array | None = None,
        support_weights: Array | None = None,
        fixed_subspace: Array | None = None,
        free_support: bool = False,
    ) -> None:
        self.precision, self.threads = measures.precision, settings.threads
        self.borrowed = measures, support, measure_weights, fixed_subspace, support_weights
        problem = _abi.Problem(
            sizeof(_abi.Problem),
            addressof(measures.views),
            measures.count,
            address(support),
            *support.shape,
            k,
            *map(address, self.borrowed[2:]),
        )
        request, self.handle = (byref(problem), byref(settings)), c_void_p()
        size = "free_support_workspace_size" if free_support else "workspace_size"
        self.workspace = self.precision.workspace(size, *request)
        buffer = address(self.workspace), self.workspace.size
        create = "create_with_free_support" if free_support else "create"
        self.precision.call(create, *request, *buffer, byref(self.handle))

    def start_from(self, subspace: Array | None, potentials: Array | None) -> None:
        arguments = [(address(x), 0 if x is None else x.size) for x in (subspace, potentials)]
        try:
            self.precision.call("start_from", self.handle, *arguments[0], *arguments[1])
        except ValueError as error:
            raise ValueError(f"start: {error}") from None

    def solve(self, progress: bool = False) -> Any:
        """Returns the report. Python steps the solver itself, so Ctrl-C stops it between steps."""
        line = ProgressLine() if progress else None
        if self.threads == 1:
            self.step_to_the_end(line)
        else:
            with pool(self.threads) as parallel:
                self.precision.call("set_parallel", self.handle, parallel)
                try:
                    self.step_to_the_end(line)
                finally:
                    self.precision.call("set_parallel", self.handle, None)
        report = sized(self.precision.Report)
        self.precision.call("get_report", self.handle, byref(report))
        if line:
            line.show(f"{_abi.STATES[report.state]}, {describe(report)}", last=True)
        return report

    def step_to_the_end(self, line: ProgressLine | None) -> None:
        state, functions = c_int32(), self.precision.functions
        step, arguments = functions["step"], (self.handle, byref(state), None)
        while step(*arguments) == 0 and state.value == 0:
            if line and line.is_due():
                record = sized(self.precision.Progress)
                # It is refused until the first iteration.
                if functions["get_recent"](self.handle, 0, byref(record), None) == 0:
                    line.show(describe(record))

    def global_bound(self) -> float:
        workspace = self.precision.workspace("global_bound_workspace_size", self.handle)
        bound, buffer = self.precision.real(), (address(workspace), workspace.size)
        self.precision.call("global_bound", self.handle, *buffer, byref(bound))
        return float(bound.value)

    def read(self, name: str, shape: tuple[int, ...], *arguments: int) -> Array:
        array = np.empty(shape, self.precision.dtype)
        self.precision.call(name, self.handle, *arguments, address(array), array.size)
        return array


def restore(
    measures: list[Weighted],
    support: Weighted,
    measure_weights: Array | None,
    subspace: Array | None,
    potentials: Array,
    eta: float,
) -> Solver:
    """A solver whose plans are those of a result that kept these."""
    (points, weights), precision = support, precision_of(support[0])
    eta = max(eta, float(np.finfo(precision.dtype).smallest_subnormal))
    solver = Solver(
        Measures([x for x, _ in measures], [p for _, p in measures], precision),
        points,
        (points if subspace is None else subspace).shape[1],
        make_settings(precision, eta=eta, max_iter=0, method="ibp"),
        measure_weights=measure_weights,
        support_weights=np.ones(len(points), points.dtype) if weights is None else weights,
        fixed_subspace=subspace,
    )
    solver.start_from(None, potentials)
    solver.solve()
    return solver


def describe(record: Any) -> str:
    residual = max(record.marginal_residual, record.gradient_residual)
    rounds = f"round {record.rounds}, " if record.rounds else ""
    return f"{rounds}iteration {record.iterations}, eta {record.eta:.3g}, residual {residual:.1e}"
