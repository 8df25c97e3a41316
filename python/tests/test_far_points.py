"""One far row, with mass or without, and data at the edge of the floats' range."""

import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose

import prwb


def samples(count, dtype=np.float64):
    x, y = np.random.default_rng(0).normal(size=(2, count, 4)).astype(dtype)
    return x, y * np.array([3, 1, 1, 1], dtype)


@pytest.mark.parametrize("weight", [0, 1])
@pytest.mark.parametrize("count", [40, 800])
@pytest.mark.parametrize(("dtype", "far"), [("f4", 1e6), ("f4", 1e9), ("f8", 1e16), ("f8", 1e25)])
def test_a_shared_far_row_leaves_the_exact_distance(dtype, far, count, weight):
    x, y = samples(count, dtype)
    expected = prwb.distance(x[1:], y[1:]).objective * (count - 1) / (count - 1 + weight)
    x[0] = y[0] = far
    weights = np.r_[weight, np.ones(count - 1)]
    found = prwb.distance(x, y, x_weights=weights, y_weights=weights)
    assert_allclose(found.objective, expected, rtol=1e3 * np.finfo(dtype).eps)


@pytest.mark.parametrize(
    ("dtype", "far", "weight", "count"),
    [("f4", 9999, 1, 40), ("f4", 1e6, 1, 40), ("f4", 1e13, 0, 40), ("f8", 1e25, 0, 800)],
)
def test_the_bounds_hold_beside_a_far_row(dtype, far, weight, count):
    x, y = samples(count, dtype)
    x[0], weights = far, np.r_[weight, np.ones(count - 1)]
    y[0] = far if weight else y[0]
    exact = prwb.distance(x[:, :2].astype(float), y[:, :2], x_weights=weights).objective
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", prwb.ConvergenceWarning)
        found = prwb.distance(x, y, x_weights=weights, subspace=np.eye(4, 2))
    assert found.lower_bound <= exact * (1 + 1e-6) and exact <= found.objective * (1 + 1e-6)
    assert not found.converged or found.objective < 1.02 * found.lower_bound


def test_padding_does_not_move_a_placed_support():
    clouds = [np.r_[x, np.full((20, 4), 1e12)] for x in samples(60)]
    placed = prwb.place_support(clouds, 30, weights=[np.arange(80) < 60] * 2)
    assert np.abs(placed).max() < 10


def test_a_light_point_is_mapped():
    found = prwb.distance(*np.float32([[[0, 0], [1, 0]], [[5, 0], [5, 0]]]), x_weights=[1, 1e-30])
    assert_allclose(found.map(), [[5, 0], [5, 0]])


def test_the_nearest_centre_is_found_far_from_the_first_measure():
    shape = np.float32([[0, 0], [1, 0], [0, 1], [1, 1]]) * 0.37 + 1000
    fitted = prwb.cluster([shape + 0.1, shape - 0.05], 2, support_size=4)
    labels = fitted.predict([shape - 1000, np.tile(shape, (5000, 1))])
    assert labels[1] == fitted.labels[1]


def test_centres_whose_costs_overflow_are_refused():
    clouds = list(samples(9, np.float32))
    start = prwb.cluster([x * 1e15 for x in clouds], 1)
    with pytest.raises(ValueError, match="squares overflow"):
        prwb.cluster([x * 1e-6 for x in clouds], 1, start=start)


def test_the_test_takes_the_largest_coordinates():
    x, y = np.random.default_rng(0).choice([-1.0, 1.0], (2, 20, 4))
    scale = 2.0**509
    small, large = (prwb.two_sample_test(x * s, y * s) for s in (1, scale))
    assert_allclose(large.statistic / scale / scale, small.statistic)


def test_far_groups_are_each_solved_exactly():
    x, y = (np.round(z * 8).reshape(3, 300, 4) for z in samples(900))
    expected = np.mean([prwb.distance(*pair).objective for pair in zip(x, y, strict=True)])
    shifts = np.array([[[0, 0, 0, 0]], [[2.0**50, 0, 0, 0]], [[2.0**50, -(2.0**50), 0, 0]]])
    x, y = ((z + shifts).reshape(900, 4) for z in (x, y))
    assert_allclose(prwb.distance(x, y).objective, expected, rtol=1e-13)
