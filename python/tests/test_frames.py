"""Every kind of table is read by the same rules."""

import datetime

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import prwb

NAMES, OTHER = list("abcd"), list("cadb")
TIMES = 1_700_000_000_000_000_001 + 1000 * np.arange(4)


def data_array(columns):
    values = np.column_stack(list(columns.values()))
    return xr.DataArray(values, dims=["row", "column"], coords={"column": list(columns)})


FRAMES = [pd.DataFrame, pl.DataFrame, pa.table, pa.record_batch]
frames = pytest.mark.parametrize("frame", FRAMES)
tables = pytest.mark.parametrize("table", [*FRAMES, data_array])


def named(x, names=NAMES):
    return {name: x[:, NAMES.index(name)] for name in names}


@tables
def test_columns_are_aligned_with_any_other_table(clouds, table):
    x, y, _ = clouds
    first = pd.DataFrame(named(x))
    assert prwb.distance(first, table(named(x, OTHER))).objective == 0
    result = prwb.barycenter([table(named(x)), table(named(y, OTHER))], table(named(y, OTHER)), k=2)
    assert_array_equal(result.weights, prwb.barycenter([x, y], y, k=2).weights)
    assert_allclose(result.project(table(named(x, OTHER))), x @ result.subspace)
    with pytest.raises(ValueError, match=r"missing \['d'\]"):
        prwb.distance(first, table(named(x, "abc")))
    with pytest.raises(ValueError, match="One table"):
        prwb.pairwise_distances(table(named(x)))


@frames
@pytest.mark.parametrize("beside", [np.full(4, 0.5), np.arange(4), np.arange(4, dtype=np.uint64)])
def test_large_integers_are_whole_beside_any_column(frame, beside):
    x, y = (frame({"level": beside, "time": TIMES + shift}) for shift in (0, 1))
    assert prwb.distance(x, y).objective == 1


@frames
@pytest.mark.parametrize("beside", [{}, {"level": np.arange(4.0)}])
@pytest.mark.parametrize(
    "times",
    [
        TIMES.astype("datetime64[ns]"),
        np.arange(4).astype("timedelta64[us]"),
        [datetime.date(2020, 1, 1)] * 4,
        [datetime.time(12)] * 4,
        [datetime.datetime(2020, 1, 1, tzinfo=datetime.timezone.utc)] * 4,
    ],
)
def test_dates_are_refused(frame, beside, times):
    x = frame({**beside, "when": times})
    where = "x, column 'when'" if beside else "x.*"
    with pytest.raises(ValueError, match=f"{where}: expected real numbers, not dates or times"):
        prwb.distance(x, x)


@frames
@pytest.mark.parametrize("column", [[1, None], [0.5, None], [True, None], ["a", "b"]])
def test_missing_values_and_words_are_refused(frame, column):
    x = frame({"level": [0.5, 1.5], "other": column})
    with pytest.raises(ValueError, match="x, (index 1: NaN|column 'other': not an array of num)"):
        prwb.distance(x, x)


@frames
def test_the_columns_decide_the_precision(frame):
    single = np.arange(3, dtype=np.float32)
    for other, dtype in (single, np.float32), (np.arange(3), np.float64), (single > 0, np.float64):
        x = frame({"a": single, "b": other})
        assert prwb.distance(x, x).map().dtype == dtype


def test_a_lazy_frame_is_refused():
    with pytest.raises(ValueError, match="x: a lazy frame"):
        prwb.distance(pl.LazyFrame({"a": [1.0]}), [1.0])


@tables
def test_subspaces_weights_and_gaussians(clouds, table):
    x, y = clouds[0], clouds[1][:7]
    plane, counts = np.eye(4)[:, [1, 3]], 1.0 + np.arange(14).reshape(2, 7)
    found = prwb.distance(table(named(x)), y, subspace=table({"u": plane[:, 0], "v": plane[:, 1]}))
    assert found.objective == prwb.distance(x, y, subspace=plane).objective
    found = prwb.barycenter([x, y], x, weights=table({str(i): counts[:, i] for i in range(7)}))
    assert_array_equal(found.weights, prwb.barycenter([x, y], x, weights=counts).weights)

    places = [NAMES.index(name) for name in OTHER]
    means = [table(named(x.mean(0)[None])), table(named(y.mean(0)[None], OTHER))]
    covariances = [table(named(np.cov(x.T))), table(named(np.cov(y.T)[places], OTHER))]
    expected = prwb.gaussian_barycenter([x.mean(0), y.mean(0)], [np.cov(x.T), np.cov(y.T)])
    for part, wanted in zip(prwb.gaussian_barycenter(means, covariances), expected, strict=True):
        assert_allclose(part, wanted)


def test_named_axes_are_aligned(clouds):
    x = data_array(named(clouds[0][:4]))
    assert prwb.distance(x, x.T).objective == 0
    stack = xr.concat([x, x + 1], "measure").sel(column=OTHER)
    assert_allclose(prwb.pairwise_distances([x, x.T], stack), [[0, 4], [0, 4]])
    result = prwb.distance(x, x + 1, k=2)
    assert_allclose(result.project(x.sel(column=OTHER)[1]), result.project(x)[1])


def test_images_are_aligned():
    pixels = np.zeros((5, 5))
    pixels[0, 3] = 1
    image = xr.DataArray(pixels, dims=["y", "x"], coords={"y": np.arange(5.0) / 2})
    for other in image.T, image.sortby("y", ascending=False), image.assign_coords(y=image.y + 9):
        assert prwb.grid_barycenter([image, other]).weights[0, 3] > 0.95
