"""What results share. A pickle holds their fields by name, so a new field needs a default."""

from dataclasses import dataclass, field

from ._abi import Array
from ._axes import Axes, Names


@dataclass(frozen=True, eq=False, kw_only=True)
class Result:
    objective: float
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
class Solved(Result):
    """A result that has bounds, and a subspace."""

    lower_bound: float
    eta: float
    _subspace: Array | None = field(repr=False)
    _potentials: Array | None = field(repr=False, default=None)

    @property
    def subspace(self) -> Array:
        """U, a (d, k) matrix with orthonormal columns."""
        return self._identity() if self._subspace is None else self._subspace

    def _identity(self) -> Array:
        raise NotImplementedError
