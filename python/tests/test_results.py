"""The package gives the library's answers."""

import json
import pickle
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import prwb


def vectors(name):
    return json.loads((Path(__file__).parents[2] / "tests/vectors" / f"{name}.json").read_text())


def solve(case, **options):
    given = {key: case[key] for key in ["weights", "measure_weights", "eta"]}
    return prwb.barycenter(case["points"], case["support"], tol=1e-10, **given, **options)


@pytest.mark.parametrize("case", [case for case in vectors("ibp") if case["subspace"] is None])
def test_ordinary_barycenters(case):
    result = solve(case)
    assert_allclose(result.weights, case["expect"]["barycenter"], atol=1e-7)
    assert_allclose(result.objective, case["expect"]["objective"], rtol=1e-7)
    assert_array_equal(result.subspace, np.eye(5))


@pytest.mark.parametrize("method", ["rbcd", "rga-ibp"])
@pytest.mark.parametrize("case", vectors("solved"))
def test_the_papers_methods(case, method):
    k = len(case["start"][0])
    result = solve(case, k=k, start=case["start"], step=case["step"], method=method)
    assert result.converged and result.passes > result.iterations > 0 and result.eta == case["eta"]
    assert_allclose(result.subspace @ result.subspace.T, case["expect"]["projector"], atol=1e-6)
    assert result.lower_bound <= case["expect"]["exact_objective"] <= result.objective


def test_distances():
    for case in vectors("transport") + vectors("prw"):
        pair, expect = (
            {key: case[key] for key in ["x", "y", "x_weights", "y_weights"]},
            case["expect"],
        )
        if "start" in case:
            result = prwb.distance(**pair, k=2, eta=case["eta"], start=case["start"], tol=1e-10)
            assert_allclose(result.objective, expect["objective"], rtol=1e-6)
            assert_allclose(result.subspace @ result.subspace.T, expect["projector"], atol=1e-6)
        else:
            assert_allclose(prwb.distance(**pair).objective, expect["exact"], rtol=1e-9)
            entropic = prwb.distance(**pair, eta=case["eta"], tol=1e-11)
            assert_allclose(entropic.objective, expect["entropic"], rtol=1e-9)


def test_merging_and_scoring():
    case = vectors("merge")[0]
    points, weights = prwb.merge_points(case["points"], 1, weights=case["weights"])
    assert_allclose(points, case["expect"]["points"])
    assert_allclose(weights, [1])
    for case in vectors("ami"):
        score = prwb.adjusted_mutual_information(case["a"], list(map(str, case["b"])))
        assert_allclose(score, case["expect"], atol=1e-10)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("options", [{}, {"k": 2}, {"k": 2, "free_support": True}])
def test_a_result_owns_its_plans(clouds, dtype, options):
    measures = [x.astype(dtype) for x in clouds]
    result = prwb.barycenter(measures, 9, **options)
    for x in measures:
        x[:] = np.nan
    result, cost = pickle.loads(pickle.dumps(result)), 0
    for index, x in enumerate(clouds):
        plan = result.plan(index)
        assert plan.dtype == result.weights.dtype == result.subspace.dtype == dtype
        assert_allclose(plan.sum(0), result.weights, atol=1e-6)
        assert_allclose(plan.sum(1), 1 / len(x), atol=1e-6)
        assert_allclose(result.map(index), len(x) * plan @ result.support, atol=1e-4)
        cost += (plan * (((x[:, None] - result.support) @ result.subspace) ** 2).sum(2)).sum()
    assert_allclose(cost / len(clouds), result.objective, rtol=1e-4)


def test_a_warm_start_and_given_support_weights(clouds):
    cold = prwb.barycenter(clouds, 9, k=2)
    assert prwb.barycenter(clouds, cold.support, k=2, start=cold).iterations == 0
    pinned = prwb.barycenter(clouds, 4, support_weights=[1, 1, 1, 5], free_support=True)
    assert_allclose(pinned.weights, [0.125, 0.125, 0.125, 0.625])


@pytest.mark.parametrize("k", [None, 2])
def test_clustering(k):
    random, truth = np.random.default_rng(0), np.arange(45) % 3
    measures = [random.normal(size=(random.integers(3, 20), 5)) + 3 * label for label in truth]
    result = pickle.loads(pickle.dumps(prwb.cluster(measures, 3, k=k, support_size=4)))
    assert prwb.adjusted_mutual_information(result.labels, truth) == 1
    assert result.centers.shape == (3, 4, 5) and (k is None or result.subspaces.shape == (3, 5, 2))
    assert_array_equal(result.predict(measures[::-1], None), result.labels[::-1])
    distances = [
        prwb.distance(x, result.centers[c], y_weights=result.center_weights[c]).objective
        for x, c in zip(measures, result.labels, strict=True)
    ]
    assert_allclose(result.objective, np.mean(distances))


def test_threads_change_no_bit():
    measures = np.random.default_rng(0).normal(size=(40, 60, 8))
    one, two = (prwb.barycenter(measures, 100, k=2, tol=1e-2, threads=count) for count in (1, 2))
    assert_array_equal(one.weights, two.weights)
    one, two = (prwb.cluster(measures, 3, threads=count) for count in (1, 2))
    assert_array_equal(one.centers, two.centers)


def exact_value(result, x, y):
    return prwb.distance(x @ result.subspace, y @ result.subspace).objective


def test_a_distance_is_enclosed_by_its_bounds():
    x, y = np.random.default_rng(0).normal(size=(2, 80, 6)) * [[[1] * 6], [[3, 2, 1, 1, 1, 1]]]
    for options in {"k": 2}, {"accuracy": 1e-3}, {"k": 1, "accuracy": 0.1}:
        result = pickle.loads(pickle.dumps(prwb.distance(x, y, **options)))
        assert result.lower_bound <= exact_value(result, x, y) <= result.objective
        assert result.lower_bound >= (1 - options.get("accuracy", 0.01)) * result.objective
        assert result.objective <= result.global_bound <= 1.6 * result.objective
    assert prwb.distance(x, y).global_bound == prwb.distance(x, y).objective


def test_the_global_bound_of_a_barycenter(clouds):
    shares = np.array([1, 2, 5]) / 8
    result = prwb.barycenter(clouds, 9, k=2, measure_weights=shares)
    steps = [x[:, None] - result.support for x in clouds]
    moment = sum(
        share * np.einsum("ij,ija,ijb", result.plan(index), step, step)
        for index, (share, step) in enumerate(zip(shares, steps, strict=True))
    )
    assert_allclose(result.global_bound, np.linalg.eigvalsh(moment)[-2:].sum())


@pytest.mark.parametrize("free_support", [False, True])
def test_a_count_places_points_where_the_barycenter_is(free_support):
    x = np.random.default_rng(0).normal(size=(100, 2))
    result = prwb.barycenter([x, x + [20, 0]], 30, free_support=free_support)
    assert_allclose(result.objective, 100, rtol=2e-3)
    assert_allclose(result.weights @ result.support, x.mean(0) + [10, 0], atol=0.02)
    assert_allclose(prwb.barycenter([[[0]], [[10]]], 2, free_support=free_support).objective, 25)


def test_any_result_is_a_start(clouds):
    x, y, _ = clouds
    cold = prwb.distance(x, y, k=2)
    warm = prwb.distance(x, y, k=2, start=cold)
    assert warm.lower_bound <= exact_value(cold, x, y) * 1.01 and cold.lower_bound <= warm.objective
    assert prwb.barycenter(clouds, 5, k=2, start=cold).converged
    assert prwb.distance(x, y, k=2, start=prwb.barycenter(clouds, 5, k=2)).converged


@pytest.mark.parametrize("start", ["means", "random"])
def test_equal_measures_share_a_label(start):
    x, y = np.random.default_rng(0).normal(size=(2, 30, 3))
    measures = [x, x, x, y, y, y]
    with pytest.warns(prwb.ConvergenceWarning, match="for 4 clusters: there are 2"):
        result = prwb.cluster(measures, 4, start=start)
    assert result.n_clusters == 2 and len({*result.labels[:3]}) == len({*result.labels[3:]}) == 1
    assert_array_equal(result.predict(measures), result.labels)


def test_gaussians_and_chosen_supports():
    covariances = [np.diag([1.0, 4]), np.diag([9.0, 16])]
    mean, covariance = prwb.gaussian_barycenter([[0, 0], [4, 8]], covariances, [3, 1])
    assert_allclose(mean, [1, 2])
    assert_allclose(covariance, np.diag([1.5**2, 2.5**2]), atol=1e-12)
    with pytest.raises(ValueError, match="covariances, measure 1: not symmetric"):
        prwb.gaussian_barycenter([0, 0], [1, -1])
    assert_allclose(np.sort(prwb.choose_support([[0, 1], [10, 11]], 2), axis=0), [[0.5], [10.5]])


def test_gaussians_as_numpy_gives_them():
    x = np.random.default_rng(0).normal(size=(5, 12))
    mean, variance = prwb.gaussian_barycenter([0, 2], [np.cov(x[0]), np.cov(3 * x[0])])
    assert_allclose([mean[0], variance[0, 0]], [1, 4 * x[0].var(ddof=1)])
    singular = [np.cov(z.T).astype(np.float32) for z in (x, 3 * x)]
    _, covariance = prwb.gaussian_barycenter(np.zeros((2, 12)), singular)
    assert_allclose(covariance, 4 * np.cov(x.T), atol=1e-5)


def test_images_of_any_type_and_total():
    y, x = np.mgrid[:40, :50]
    first, middle, last = (np.hypot(x - 10 - 14 * t, y - 10 - 9 * t) < 7 for t in range(3))
    result = prwb.grid_barycenter([first.astype(np.uint8) * 255, last], spacing=0.5)
    assert np.abs(result.weights - middle / middle.sum()).sum() < 0.05
    assert result.lower_bound - 1e-6 <= (14**2 + 9**2) / 4 <= result.objective + 1e-6
    with pytest.raises(ValueError, match=r"images, measure 1: expected the shape \(40, 50\)"):
        prwb.grid_barycenter([first, last.T])


def test_a_count_for_the_support_is_placed(clouds):
    options = {"measure_weights": [1, 2, 3], "support_weights": [1, 1, 2], "seed": 4}
    placed = prwb.place_support(clouds, 3, **options)
    assert_array_equal(placed, prwb.barycenter(clouds, 3, **options).support)


@pytest.mark.parametrize("count", [30, 3000])
@pytest.mark.parametrize("k", [1, 3])
def test_the_potentials_of_a_barycenter_prove_its_value(count, k):
    measures, shares = np.random.default_rng(0).normal(size=(2, count, 3)), np.array([0.25, 0.75])
    measures[1] = measures[1] * [3, 2, 1] + 2
    result = prwb.barycenter(measures, 40, k=k, measure_weights=shares)
    g = pickle.loads(pickle.dumps(result)).potentials()
    assert_allclose(shares @ g, 0, atol=1e-9 * result.objective)
    costs = (((measures[:, :, None] - result.support) @ result.subspace) ** 2).sum(-1)
    dual = shares @ (costs - g[:, None]).min(-1).mean(-1)
    assert 0.98 * result.objective < dual <= result.objective


def test_a_distance_counts_its_work(clouds):
    solved, exact = (prwb.distance(*clouds[:2], k=k) for k in (1, None))
    assert solved.passes >= solved.iterations > 0 and exact.iterations > 0


def test_an_exact_result_or_a_test_is_a_start(clouds):
    assert prwb.distance(*clouds[:2], k=1, start=prwb.distance(*clouds[:2])).converged
    test = prwb.two_sample_test(*clouds[:2], k=1)
    started = prwb.distance(*clouds[:2], k=1, start=test)
    assert started.objective == prwb.distance(*clouds[:2], k=1, start=test.subspace).objective
