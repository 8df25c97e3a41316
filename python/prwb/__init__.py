"""Projection robust Wasserstein barycenters, distances and clustering."""

import importlib
from typing import TYPE_CHECKING

from ._abi import version as _version
from ._barycenter import Barycenter, barycenter
from ._cluster import Clustering, adjusted_mutual_information, cluster
from ._distance import Distance, distance
from ._gaussian import gaussian_barycenter
from ._grid import GridBarycenter, grid_barycenter
from ._pairwise import pairwise_distances
from ._running import ConvergenceWarning
from ._supports import choose_support, merge_points, place_support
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
    "place_support",
    "two_sample_test",
]

# A pickle names a class by its module, and the private ones must stay free to move.
for _result in Barycenter, Clustering, Distance, GridBarycenter, TwoSampleTest:
    _result.__module__ = __name__


# `prwb.torch` imports PyTorch, so it waits until it is used. A type checker would take this
# function to allow any name.
if TYPE_CHECKING:
    from . import torch as torch
else:

    def __getattr__(name: str) -> object:
        if name != "torch":
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        try:
            return importlib.import_module(".torch", __name__)
        except ModuleNotFoundError as error:
            raise AttributeError("prwb.torch needs PyTorch: pip install torch") from error
