"""What a release pickled still opens and works. Add a file for a new form, and replace none."""

import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose, assert_array_equal

import prwb


def load(version):
    return pickle.loads((Path(__file__).parent / f"stored/results-{version}.pickle").read_bytes())


@pytest.mark.parametrize("version", [1, 2])
def test_stored_results_still_work(version):
    stored = load(version)
    measures, barycenter, distance = stored["measures"], stored["barycenter"], stored["distance"]

    assert barycenter.converged and barycenter.subspace.shape == (4, 2)
    assert_allclose(barycenter.plan(1), stored["plan"], atol=1e-9)
    same = {"k": 2, "eta": barycenter.eta, "measure_weights": stored.get("shares")}
    warm = prwb.barycenter(measures, barycenter.support, start=barycenter, **same)
    assert_allclose(warm.objective, barycenter.objective, rtol=1e-3)

    assert barycenter.global_bound >= warm.global_bound * (1 - 1e-3)

    again = prwb.distance(*measures[:2], k=2, eta=distance.eta)
    assert distance.subspace.shape == (4, 2) and distance.passes is None
    assert barycenter.potentials().shape == (len(measures), len(barycenter.weights))
    assert_allclose(distance.objective, again.objective, rtol=1e-3)

    assert_array_equal(stored["clustering"].predict(measures), stored["clustering"].labels)
    for result in barycenter, distance, stored.get("test", distance):
        bars = result.plot_contributions(Figure().subplots()).patches
        assert_allclose(sum(bar.get_width() for bar in bars), 1)


def test_what_the_second_form_adds():
    stored = load(2)
    for distance, plan, gradient, potentials in stored["distances"].values():
        assert_allclose(distance.plan(), plan, atol=1e-9)
        assert_allclose(distance.gradient(), gradient, atol=1e-8)
        assert_allclose(distance.potentials(), potentials, atol=1e-7)

    grid = prwb.grid_barycenter(stored["images"])
    assert stored["grid"].converged and stored["grid"].weights.shape == grid.weights.shape
    assert_allclose(stored["grid"].objective, grid.objective, rtol=0.01)
    assert 0 < stored["test"].pvalue <= 1

    x = stored["measures"][0]
    reordered = pd.DataFrame(x[:, ::-1], columns=list("dcba"))
    for result in stored["barycenter"], stored["test"], stored["distances"]["projected"][0]:
        assert_allclose(result.project(reordered), x @ result.subspace)


def test_what_the_third_form_adds():
    stored = load(3)
    x, y = stored["measures"]
    for result, projected, contributions in stored["standardized"]:
        assert_allclose(result.project(x), projected)
        assert_allclose(result.contributions, contributions, atol=1e-9)
    assert_allclose(stored["standardized"][0][0].map().mean(0), y.mean(0))
    assert_array_equal(stored["clustering"].predict([x, y]), stored["clustering"].labels)
    assert np.ptp(stored["clustering"].labels) == 1
