"""What a release pickled still opens and works. Add a file for a new form, and replace none."""

import pickle
from pathlib import Path

import pytest
from numpy.testing import assert_allclose, assert_array_equal

import prwb


@pytest.mark.parametrize("name", ["results-1.pickle"])
def test_stored_results_still_work(name):
    stored = pickle.loads((Path(__file__).parent / "stored" / name).read_bytes())
    measures, barycenter, distance = stored["measures"], stored["barycenter"], stored["distance"]

    assert barycenter.converged and barycenter.subspace.shape == (4, 2)
    assert_allclose(barycenter.plan(1), stored["plan"], atol=1e-9)
    warm = prwb.barycenter(measures, barycenter.support, k=2, start=barycenter, eta=barycenter.eta)
    assert_allclose(warm.objective, barycenter.objective, rtol=1e-3)

    assert barycenter.global_bound >= warm.global_bound * (1 - 1e-3)

    again = prwb.distance(*measures[:2], k=2, eta=distance.eta)
    assert distance.subspace.shape == (4, 2)
    assert_allclose(distance.objective, again.objective, rtol=1e-3)

    assert_array_equal(stored["clustering"].predict(measures), stored["clustering"].labels)
