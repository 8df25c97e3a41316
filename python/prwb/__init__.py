"""Projection robust Wasserstein barycenters, distances and clustering."""

from ._abi import version as _version
from ._barycenter import Barycenter, barycenter
from ._cluster import Clustering, adjusted_mutual_information, cluster
from ._distance import Distance, distance
from ._gaussian import gaussian_barycenter
from ._grid import GridBarycenter, grid_barycenter
from ._pairwise import pairwise_distances
from ._running import ConvergenceWarning
from ._supports import choose_support, merge_points
from ._two_sample import DependenceWarning, TwoSampleTest, two_sample_test

__version__ = _version()
__all__ = [
    "Barycenter",
    "Clustering",
    "ConvergenceWarning",
    "DependenceWarning",
    "Distance",
    "GridBarycenter",
    "TwoSampleTest",
    "adjusted_mutual_information",
    "barycenter",
    "choose_support",
    "cluster",
    "distance",
    "gaussian_barycenter",
    "grid_barycenter",
    "merge_points",
    "pairwise_distances",
    "two_sample_test",
]

# A pickle names a class by its module, and the private ones must stay free to move.
for _result in Barycenter, Clustering, Distance, GridBarycenter, TwoSampleTest:
    _result.__module__ = __name__
