"""A matrix of distances, in blocks on other threads, processes and machines."""

import multiprocessing
import signal
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
from distributed import Client
from numpy.testing import assert_array_equal

import prwb
from prwb import _blocks

RANDOM = np.random.default_rng(0)
CLOUDS = [RANDOM.normal(size=(count, 4)) for count in (20, 20, 9, 150, 20, 3, 20, 110, 20, 1)]
WEIGHTS = [1 + x[:, 0] ** 2 if at % 3 else None for at, x in enumerate(CLOUDS)]


@pytest.fixture(scope="module", params=["threads", "processes", "dask"])
def executor(request):
    if request.param == "threads":
        with ThreadPoolExecutor(2) as pool:
            yield pool
    elif request.param == "processes":
        with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
            yield pool
    else:
        here = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0"}
        with Client(n_workers=2, threads_per_worker=1, **here) as client:
            yield client.get_executor()
            with pytest.raises(ValueError, match=r"executor: .*get_executor"):
                prwb.pairwise_distances(CLOUDS, executor=client)


@pytest.mark.parametrize("options", [{}, {"k": 2}, {"eta": 3}, {"k": 1, "standardize": True}])
@pytest.mark.parametrize(("others", "pairs"), [(None, 45), (CLOUDS[2:7], 50)])
def test_the_bits_are_those_of_one_thread(executor, options, others, pairs, capsys):
    alone = prwb.pairwise_distances(CLOUDS, others, weights=WEIGHTS, **options)
    spread = prwb.pairwise_distances(
        CLOUDS, others, weights=WEIGHTS, executor=executor, progress=True, **options
    )
    assert_array_equal(spread, alone)
    assert capsys.readouterr().err.count(f"{pairs} of {pairs} pairs") == 1


def test_errors_and_warnings_are_those_of_one_thread(executor):
    broken = [*CLOUDS, CLOUDS[0] * np.nan]
    with pytest.raises(ValueError, match="points, measure 10, index 0: NaN"):
        prwb.pairwise_distances(broken, executor=executor)
    with pytest.raises(ValueError, match="others, measure 10, index 0: NaN"):
        prwb.pairwise_distances(CLOUDS, broken, executor=executor)
    with pytest.warns(prwb.ConvergenceWarning):
        prwb.pairwise_distances(CLOUDS, k=1, max_iter=0, executor=executor)
    one = prwb.pairwise_distances([CLOUDS[0].astype(np.float32)], executor=executor)
    assert one.tolist() == [[0]] and one.dtype == np.float32


@pytest.mark.parametrize("options", [{}, {"k": 2}, {"accuracy": 0.01}])
def test_an_entry_depends_only_on_its_two_measures(options):
    square = prwb.pairwise_distances(CLOUDS, **options)
    assert_array_equal(prwb.pairwise_distances(CLOUDS[::-1], CLOUDS, **options)[::-1], square)
    assert prwb.pairwise_distances(CLOUDS[4:5], CLOUDS[:1], **options) == square[0, 4]


class Idle(Executor):
    """It runs nothing, and does something else with its third task."""

    def __init__(self, third):
        self.futures, self.sizes, self.third = [], [], third

    def submit(self, _, block):
        self.futures.append(Future())
        self.sizes.append(block.count())
        if len(self.futures) == 3:
            self.third(self.futures[0])
        return self.futures[-1]


def test_an_error_cancels_what_is_pending(monkeypatch):
    monkeypatch.setattr(_blocks, "MOST_PENDING", 20)
    idle = Idle(lambda future: future.set_exception(MemoryError()))
    with pytest.raises(MemoryError):
        prwb.pairwise_distances(CLOUDS * 10, executor=idle)
    assert len(idle.futures) == 20 and min(idle.sizes) == 45
    assert all(future.cancelled() for future in idle.futures[1:])


def test_large_measures_make_small_blocks_and_few_pending(monkeypatch):
    monkeypatch.setattr(_blocks, "PENDING_BYTES", 1 << 24)
    idle = Idle(lambda future: future.set_exception(MemoryError()))
    with pytest.raises(MemoryError):
        prwb.pairwise_distances([np.zeros((1 << 17, 1))] * 12 + [[0]] * 900, executor=idle)
    assert idle.sizes[:2] == [6, 16] and len(idle.futures) == _blocks.LEAST_PENDING


def test_ctrl_c_cancels_what_is_pending():
    idle = Idle(lambda _: signal.setitimer(signal.ITIMER_REAL, 0.3))
    before = signal.signal(signal.SIGALRM, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            prwb.pairwise_distances(CLOUDS, executor=idle)
    finally:
        signal.signal(signal.SIGALRM, before)
    assert len(idle.futures) == 6 and all(future.cancelled() for future in idle.futures)
