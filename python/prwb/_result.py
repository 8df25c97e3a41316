"""What results share. A pickle holds their fields by name, so a new field needs a default."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from . import _plot
from ._abi import Array
from ._axes import Axes, Names, Points


@dataclass(frozen=True, eq=False, kw_only=True)
class Result:
    state: str
    _columns: Names = field(repr=False, default=None)
    _origin: Array | None = field(repr=False, default=None)

    @property
    def converged(self) -> bool:
        return self.state == "converged"

    @property
    def _axes(self) -> Axes:
        return Axes(self._columns, self._origin)


@dataclass(frozen=True, eq=False, kw_only=True)
class Projected(Result):
    """A result that has a subspace."""

    # None for the whole space.
    _subspace: Array | None = field(repr=False)

    @property
    def subspace(self) -> Array:
        """U, a (d, k) matrix with orthonormal columns."""
        if self._subspace is not None:
            return self._subspace
        return np.eye(len(self._any_point()), dtype=self._any_point().dtype)

    def project(self, points: Any) -> Array:
        """The k coordinates in the subspace of each of (points, d), or of one point."""
        d, axes = len(self._any_point()), Axes(self._columns)
        if np.ndim(points) == 1 and d > 1:
            one = Points.read([points], "points")
            names = tuple(points.index) if hasattr(points, "iloc") else None
            return np.asarray(self._project(axes.align(one._replace(names=names), d))[0])
        return self._project(axes.align(Points.read(points, "points"), d))

    def plot_contributions(self, ax: Any = None, top: int = 20) -> Any:
        """Draws the `top` largest shares of the subspace, by input dimension. Returns `ax`."""
        return _plot.contributions(ax, self.subspace, self._columns, top)

    def _project(self, points: Array) -> Array:
        return (
            np.array(points, self._any_point().dtype)
            if self._subspace is None
            else points @ self._subspace
        )

    def _any_point(self) -> Array:
        raise NotImplementedError


@dataclass(frozen=True, eq=False, kw_only=True)
class Solved(Projected):
    """A result that has bounds, and plans."""

    objective: float
    lower_bound: float
    eta: float
    _potentials: Array | None = field(repr=False, default=None)
    # Set if the plans go over a mesh or cells. Potentials do not restore those, so the solver is
    # kept; after a pickle, they are found again to this accuracy.
    _mesh_accuracy: float | None = field(repr=False, default=None)
    _solver: Any = field(repr=False, default=None)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_solver"}

    def _draw(self, ax: Any, layers: list[_plot.Layer], highlight: bool) -> Any:
        def place(points: Array) -> Array:
            return self._project(self._axes.restore(points))

        names = self._columns if self._subspace is None else None
        return _plot.clouds(ax, layers, place, names, self._subspace is None, highlight)
