"""Projection robust Wasserstein barycenters, distances and clustering."""

from ._abi import version as _version
from ._barycenter import Barycenter, barycenter
from ._cluster import Clustering, adjusted_mutual_information, cluster
from ._distance import Distance, distance
from ._grid import GridBarycenter, grid_barycenter
from ._measures import merge_points
from ._running import ConvergenceWarning

__version__ = _version()
__all__ = [
    "Barycenter",
    "Clustering",
    "ConvergenceWarning",
    "Distance",
    "GridBarycenter",
    "adjusted_mutual_information",
    "barycenter",
    "cluster",
    "distance",
    "grid_barycenter",
    "merge_points",
]

# A pickle names a class by its module, and the private ones must stay free to move.
for _result in Barycenter, Clustering, Distance, GridBarycenter:
    _result.__module__ = __name__
