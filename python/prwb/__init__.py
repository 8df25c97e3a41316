"""Projection robust Wasserstein barycenters, distances and clustering."""

from ._abi import version as _version
from ._barycenter import Barycenter, barycenter
from ._cluster import Clustering, adjusted_mutual_information, cluster
from ._distance import Distance, distance
from ._measures import merge_points
from ._running import ConvergenceWarning

__version__ = _version()
__all__ = [
    "Barycenter",
    "Clustering",
    "ConvergenceWarning",
    "Distance",
    "adjusted_mutual_information",
    "barycenter",
    "cluster",
    "distance",
    "merge_points",
]

# A pickle names a class by its module, and the private ones must stay free to move.
Barycenter.__module__ = Clustering.__module__ = Distance.__module__ = __name__
