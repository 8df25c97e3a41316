"""Names, lines, sparse matrices, large integers and masks are read as their owner means them."""

import pickle

import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from numpy.testing import assert_allclose, assert_array_equal

import prwb

OTHER = list("cadb")


@pytest.fixture
def frames(clouds):
    return [pd.DataFrame(x, columns=list("abcd")) for x in clouds]


def test_columns_are_aligned_by_name(clouds, frames):
    x, y, z = frames
    assert prwb.distance(x, x[OTHER]).objective == 0
    assert (
        prwb.distance(pd.DataFrame(clouds[0]), pd.DataFrame(clouds[0])[[2, 0, 3, 1]]).objective == 0
    )
    assert prwb.distance(x, pd.DataFrame(clouds[0])).objective == 0
    plain, mixed = prwb.barycenter(clouds, clouds[1], k=2), [x, y[OTHER], z]
    assert_array_equal(prwb.barycenter(mixed, y[OTHER], k=2).weights, plain.weights)
    start = pd.DataFrame(plain.subspace, index=list("abcd")).loc[OTHER]
    assert_allclose(
        prwb.distance(x, y, k=2, start=start).subspace,
        prwb.distance(x, y, k=2, start=plain.subspace).subspace,
    )


def test_stored_results_remember_the_names(frames):
    reordered = [x[OTHER] for x in frames]
    found = prwb.cluster(frames, 3), prwb.barycenter(frames, 5, k=2)
    clustering, cold = pickle.loads(pickle.dumps(found))
    assert_array_equal(clustering.predict(reordered), clustering.labels)
    assert_array_equal(prwb.cluster(reordered, 3, start=clustering).labels, clustering.labels)
    warm = prwb.barycenter(reordered, cold.support, k=2, start=cold)
    plain = prwb.barycenter(frames, cold.support, k=2, start=cold)
    assert warm.passes == plain.passes < cold.passes
    assert_allclose(warm.subspace, plain.subspace[[2, 0, 3, 1]], atol=1e-8)


def test_other_names_are_refused(frames):
    renamed = frames[0].rename(columns={"b": "e"})
    for call in [
        lambda: prwb.distance(frames[0], renamed),
        lambda: prwb.barycenter([*frames, renamed], 3),
        lambda: prwb.barycenter(frames, renamed),
        lambda: prwb.cluster(frames, 2).predict([renamed]),
    ]:
        with pytest.raises(ValueError, match=r"unexpected \['e'\], missing \['b'\]"):
            call()


def test_flat_arrays_are_samples_on_a_line():
    x, y = np.array([0.0, 1, 5]), pd.Series([7, 2, 3], name="y")
    assert_allclose(prwb.distance(x, y).objective, 4)
    result = prwb.barycenter([x, y], [1, 2, 4, 6])
    assert_allclose(result.weights, [1 / 3, 1 / 3, 0, 1 / 3], atol=0.02)
    assert_allclose(np.sort(prwb.merge_points(x, 2)[0], axis=0), [[0.5], [5]])


@pytest.mark.parametrize("sparse", [scipy.sparse.csr_matrix, scipy.sparse.coo_array])
def test_sparse_points_and_weights(clouds, sparse):
    x, y, counts = clouds[0], clouds[1][:7], np.arange(14).reshape(2, 7) % 3
    found = prwb.distance(sparse(x), y, x_weights=sparse(counts[:1]))
    assert found.objective == prwb.distance(x, y, x_weights=counts[0]).objective
    found = prwb.barycenter([sparse(x), y], sparse(x), weights=sparse(counts))
    assert_array_equal(found.weights, prwb.barycenter([x, y], x, weights=counts).weights)


@pytest.mark.parametrize(
    "form",
    [
        np.array,
        lambda t: np.array(t, np.uint64) + np.uint64(2**63),
        lambda t: -np.array(t),
        lambda t: [[time + 2**70] for time in t],
        lambda t: [[time, 0.5] for time in t],
        lambda t: pd.DataFrame({"level": 0.5, "time": t}),
        lambda t: pd.Series(t, dtype="Int64"),
    ],
)
def test_large_integers_are_centred_before_they_are_rounded(form):
    x, y = (
        form([1_700_000_000_000_000_001 + 100 * i + shift for i in range(4)]) for shift in (0, 50)
    )
    assert prwb.distance(x, y).objective == 2500
    result = prwb.barycenter([x, y], 4, free_support=True)
    assert_allclose(result.objective, 625, rtol=0.02)
    assert_allclose(result.plan(0).max(1), 0.25, atol=0.01)
    assert_allclose(result.map(0), np.array(x, float).reshape(4, -1), rtol=1e-15)
    clustering = prwb.cluster([x, y], 2)
    assert_array_equal(clustering.predict([y, x]), 1 - clustering.labels)


def test_no_mask_is_dropped(clouds):
    masked, x = np.ma.masked_greater(clouds[0], 20), clouds[0]
    flat = np.ma.masked_equal(np.arange(7), 3)
    for call in [
        lambda: prwb.distance(list(masked), x),
        lambda: prwb.distance([list(row) for row in masked], x),
        lambda: prwb.distance(x, x, y_weights=list(flat)),
        lambda: prwb.barycenter(np.ma.stack([masked, masked]), 3),
        lambda: prwb.barycenter([x], tuple(masked)),
        lambda: prwb.adjusted_mutual_information(flat, np.arange(7)),
    ]:
        with pytest.raises(ValueError, match="masked"):
            call()
    assert prwb.distance(list(np.ma.masked_less(x, 0)), x).objective == 0


def test_gaussians_are_aligned(frames):
    x, y = frames[0], frames[1][OTHER]
    found = prwb.gaussian_barycenter([x.mean(), y.mean()], [x.cov(), y.cov()])
    plain = [z.to_numpy() for z in frames[:2]]
    expected = prwb.gaussian_barycenter([z.mean(0) for z in plain], [np.cov(z.T) for z in plain])
    for part, wanted in zip(found, expected, strict=True):
        assert_allclose(part, wanted)
