"""Untidy input gives the same answer as clean arrays, and bad input says what is wrong."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import prwb


def read_only(x):
    return np.frombuffer(x.tobytes()).reshape(x.shape)


def misaligned(x):
    return np.frombuffer(b"." + x.tobytes(), offset=1).reshape(x.shape)


FORMS = [
    np.ndarray.tolist,
    np.asfortranarray,
    read_only,
    misaligned,
    lambda x: x.astype(np.int16),
    lambda x: x.astype(np.float16),
    lambda x: x.astype(">f8"),
    lambda x: x.astype(object),
    lambda x: np.repeat(x, 2, axis=-1)[..., ::2],
    lambda x: x[::-1].copy()[::-1],
    lambda x: pd.DataFrame(x) if x.ndim == 2 else pd.Series(x, index=range(5, 5 + len(x))),
    lambda x: pd.DataFrame(x).convert_dtypes() if x.ndim == 2 else pd.Series(x).convert_dtypes(),
]


@pytest.mark.parametrize("form", FORMS)
def test_any_form_gives_the_same_bits(clouds, form):
    def answers(form):
        measures, weights = [form(x) for x in clouds], [form(1 + x[:, 0]) for x in clouds]
        shares = form(np.array([1.0, 2, 3]))
        found = prwb.barycenter(measures, measures[0], k=2, weights=weights, measure_weights=shares)
        pair = prwb.distance(*measures[:2], x_weights=weights[0])
        return [
            *found.weights,
            pair.objective,
            prwb.cluster(measures, 2, weights=weights).objective,
        ]

    assert answers(form) == answers(np.array)


def test_stacks_generators_and_counts(clouds):
    stack, counts = np.stack([x[:7] for x in clouds]), np.arange(21).reshape(3, 7)
    expected = prwb.barycenter(
        list(stack), 5, weights=list(counts / counts.sum(1)[:, None])
    ).weights
    assert_allclose(prwb.barycenter(stack, np.int64(5), weights=counts).weights, expected)
    assert_allclose(prwb.barycenter(iter(stack), 5, weights=pd.DataFrame(counts)).weights, expected)
    single, double = (
        prwb.barycenter(x, stack[0], weights=counts * 1e-200, eta=20, tol=1e-5).weights
        for x in (stack.astype(np.float32), stack)
    )
    assert_allclose(single, double, atol=1e-4)


def test_the_precision_follows_the_measures(clouds):
    single = [x.astype(np.float32) for x in clouds]
    assert prwb.barycenter(single, clouds[0]).weights.dtype == np.float32
    assert prwb.barycenter([*single, clouds[0]], single[0]).weights.dtype == np.float64
    assert prwb.distance(*single[:2], k=1).subspace.dtype == np.float32
    assert_array_equal(single[0], clouds[0])


NAN = np.full((2, 4), np.nan)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"measures": []}, "measures: must not be empty"),
        ({"measures": None}, "measures: expected a sequence"),
        ({"measures": np.zeros((3, 4))}, "points, measure 0: expected an array of shape"),
        ({"measures": [np.zeros((0, 4))]}, "points, measure 0: must not be empty"),
        ({"measures": [[[1, 2], [3]]]}, "points, measure 0: not an array of numbers"),
        ({"measures": [[["1"]]]}, "expected real numbers"),
        ({"measures": [NAN * 1j]}, "expected real numbers"),
        ({"measures": [np.ma.masked_invalid(NAN)]}, "masked"),
        ({"measures": [np.ones((2, 4)), NAN]}, "points, measure 1, index 0: NaN"),
        ({"measures": [np.ones((2, 4)), np.ones((2, 3))]}, "points, measure 1: mismatched"),
        ({"measures": [np.full((2, 4), 1e200)]}, "squares overflow"),
        ({"support": 0}, "support: must be from 1"),
        ({"support": True}, "support: expected an integer"),
        ({"support": 2**40}, "overflows"),
        ({"support": np.ones((2, 3))}, "support: expected 4 dimensions"),
        ({"support": NAN}, "support, index 0: NaN"),
        ({"weights": [None]}, "weights: expected 3 lists"),
        ({"weights": [[1], None, None]}, "weights, measure 0: expected 7 weights"),
        ({"weights": [None, -np.ones(12), None]}, "weights, measure 1, index 0: negative"),
        ({"measure_weights": [0, 0, 0]}, "measure_weights: all weights are zero"),
        ({"k": 0}, "k: must be from 1 to 4"),
        ({"k": 2**64 + 1}, "k: must be from 1 to 4"),
        ({"k": 1.5}, "k: expected an integer"),
        ({"eta": 0}, "eta: must be positive"),
        ({"eta": "1"}, "eta: must be positive"),
        ({"accuracy": 0}, "accuracy: must be positive"),
        ({"accuracy": 0.1, "eta": 1}, "accuracy: give either"),
        ({"step": 0.0}, "step: must be positive"),
        ({"tol": np.nan}, "tol: must be positive"),
        ({"max_iter": -1}, "max_iter: must be from 0"),
        ({"method": "ibp", "k": 2}, "method: IBP cannot seek a subspace"),
        ({"method": "newton"}, "method: expected one of 'auto'"),
        ({"k": 2, "start": np.ones((2, 4))}, "start: expected the shape"),
        ({"k": 2, "start": np.ones((4, 2))}, "start: .* rank-deficient"),
        ({"seed": -1}, "seed: must be from 0"),
        ({"threads": 0}, "threads: must be from 1"),
    ],
)
def test_bad_barycenters(clouds, change, message):
    with pytest.raises(ValueError, match=message):
        prwb.barycenter(**{"measures": clouds, "support": 3, **change})


@pytest.mark.parametrize("k", [None, 1])
def test_bad_distances_name_x_and_y(clouds, k):
    for arguments, message in [
        ({"x": NAN}, "^x, index 0: NaN"),
        ({"y": NAN}, "^y, index 0: NaN"),
        ({"y": NAN[:, :2]}, "^y: expected 4 dimensions"),
        ({"y_weights": np.zeros(12)}, "^y_weights: all"),
    ]:
        with pytest.raises(ValueError, match=message):
            prwb.distance(**{"x": clouds[0], "y": clouds[1], **arguments}, k=k)


def test_bad_clusterings_and_plans(clouds):
    with pytest.raises(ValueError, match="n_clusters: must be from 1 to 3"):
        prwb.cluster(clouds, 4)
    with pytest.raises(ValueError, match="points, measure 3, index 0: NaN"):
        prwb.cluster([*clouds, NAN], 2)
    with pytest.raises(ValueError, match="measures: expected 4 dimensions"):
        prwb.cluster(clouds, 2).predict([np.ones((2, 3))])
    with pytest.raises(ValueError, match="l: must be from -3 to 2"):
        prwb.barycenter(clouds, 3).plan(3)
