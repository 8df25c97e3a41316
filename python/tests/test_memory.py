"""A result is light, outlives its inputs, and survives being sent elsewhere."""

import gc
import pickle
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from multiprocessing.shared_memory import SharedMemory

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import prwb


def pair(count, dimension):
    x, y = np.random.default_rng(0).normal(size=(2, count, dimension))
    y[:, 0] = 3 * y[:, 0] + 1
    return x, y


@pytest.mark.parametrize("count", [50, 2**20 + 1])
@pytest.mark.parametrize("by_buffer", [False, True])
def test_a_result_outlives_shared_memory(count, by_buffer):
    shared = SharedMemory(create=True, size=16 * count)
    try:
        x = np.frombuffer(shared.buf) if by_buffer else np.ndarray(2 * count, buffer=shared.buf)
        x[:] = np.arange(2 * count) % 7
        results = prwb.distance(x, [5.0]), prwb.barycenter([x[:50], x[:50] + 2], 7)
        del x
    finally:
        shared.close()
        shared.unlink()
    distance, barycenter = pickle.loads(pickle.dumps(results))
    assert (distance.map() == 5).all()
    assert_allclose(barycenter.plan(0).sum(), 1)


@pytest.mark.parametrize("is_closed", [False, True])
def test_a_memmap_that_has_gone_is_refused(tmp_path, is_closed):
    x = np.memmap(tmp_path / "x", float, "w+", shape=(500, 3))
    x[:], y = pair(500, 3)
    distance, barycenter = prwb.distance(x, y), prwb.barycenter([x, y], 5)
    if is_closed:
        x._mmap.close()
    else:
        (tmp_path / "x").write_bytes(b"")
    del x
    for read in distance.map, lambda: barycenter.map(0), lambda: pickle.dumps(barycenter):
        with pytest.raises(ValueError, match="closed or cut short"):
            read()


@pytest.mark.parametrize("one", [np.float64(2), np.full(30, 2.0), np.full((100_000, 1), 2.0)])
def test_broadcast_points(one):
    x, y = pair(20, 30)[0], np.broadcast_to(one, (100_000, 30))
    exact = np.linalg.eigvalsh((x - 2).T @ (x - 2) / 20)[-2:].sum()
    for result in prwb.distance(x, y, k=2), prwb.distance(y, x, k=2):
        assert_allclose(result.objective, exact, rtol=0.01)


@pytest.mark.parametrize(
    "count, dimension, options",
    [(100, 10, {"k": 2}), (5000, 2, {"accuracy": 0.01}), (2000, 5, {"k": 1, "start": np.ones(5)})],
)
def test_a_distance_is_light_and_has_its_own_plan(count, dimension, options):
    x, y = pair(count, dimension)
    tracemalloc.start()
    result = prwb.distance(x, y, **options)
    result.map()
    gc.collect()
    held = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert held < 3 * (x.nbytes + y.nbytes) + 20_000
    a, b, mapped = (result.project(points) for points in (x, y, result.map()))
    assert_allclose((a**2 + b**2 - 2 * a * mapped).sum() / count, result.objective, rtol=1e-9)


def test_a_barycenter_is_light_and_has_its_own_plans():
    clouds = pair(3000, 3)
    tracemalloc.start()
    result = prwb.barycenter(clouds, 200, k=1)
    held = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert held < 3 * 2 * clouds[0].nbytes
    support = result.project(result.support).T
    costs = [result.plan(at) * (result.project(x) - support) ** 2 for at, x in enumerate(clouds)]
    assert_allclose(np.sum(costs) / 2, result.objective, rtol=1e-9)


def test_threads_can_read_one_result():
    x, y = pair(800, 400)
    result = prwb.distance(x, y, subspace=np.eye(400, 2))
    expected = result.map()
    with ThreadPoolExecutor(4) as pool:
        bound = pool.submit(lambda: result.global_bound)
        for found in pool.map(lambda _: result.map(), range(8)):
            assert_array_equal(found, expected)
    assert bound.result() >= result.objective


def test_buffers_may_arrive_unaligned(clouds):
    x, y = pair(200, 3)
    for result, read in [
        (prwb.distance(x, y), lambda result: result.plan()),
        (prwb.distance(x, y, k=2, x_weights=np.arange(200)), lambda result: result.plan()),
        (prwb.barycenter(clouds, 5, k=2), lambda result: result.plan(1)),
        (prwb.cluster(clouds, 2), lambda result: result.predict(clouds)),
    ]:
        buffers = []
        stream = pickle.dumps(result, 5, buffer_callback=buffers.append)
        moved = [memoryview(b"." + buffer.raw())[1:] for buffer in buffers]
        assert_allclose(read(pickle.loads(stream, buffers=moved)), read(result), atol=1e-12)
