"""Warnings, progress, the GIL, Ctrl-C and the example."""

import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np
import pytest

import prwb
from prwb._running import BRIEF, interruptibly


def test_a_solve_that_stops_short_warns(clouds):
    with pytest.warns(prwb.ConvergenceWarning, match="iteration limit") as caught:
        result = prwb.barycenter(clouds, 9, k=2, max_iter=1)
    assert not result.converged and caught[0].filename == __file__
    with pytest.warns(prwb.ConvergenceWarning, match="precision limit"):
        prwb.barycenter([x.astype(np.float32) for x in clouds], 9, k=2, tol=1e-12)


@pytest.mark.parametrize("options", [{}, {"accuracy": 0.01}])
def test_a_long_distance_shows_progress_before_its_end(options, capsys):
    x, y = np.random.default_rng(0).normal(size=(2, 12_000, 3))
    prwb.distance(x, y, progress=True, **options)
    first, *_, last = capsys.readouterr().err.splitlines()
    assert "converged" not in first and "converged" in last


def test_progress_is_shown_on_request(clouds, capsys):
    for progress in False, True:
        prwb.barycenter(clouds, 9, k=2, progress=progress)
        prwb.cluster(clouds, 2, progress=progress)
        out, err = capsys.readouterr()
        assert out == "" and err.count("converged") == 2 * progress == err.count("prwb: iteration")


def test_other_threads_run_during_a_call():
    x, go, seen = np.random.default_rng(0).normal(size=(1500, 3)), threading.Event(), []
    other = threading.Thread(target=lambda: seen.append(go.wait()))
    other.start()
    interval = sys.getswitchinterval()
    # With no switch forced, the other thread can only run while a call has let go of the GIL.
    sys.setswitchinterval(1000)
    try:
        go.set()
        prwb.distance(x, x + 1, k=1, eta=5)
        assert seen
    finally:
        sys.setswitchinterval(interval)
        other.join()


@pytest.mark.parametrize(
    "endless",
    [
        "prwb.barycenter(x, 20, k=2, restarts=10**9, progress=True)",
        "prwb.barycenter(x, 200, k=2, restarts=10**9, progress=True, threads=2)",
        "prwb.cluster(x, 3, restarts=10**9, progress=True, threads=2)",
    ],
)
def test_ctrl_c_stops_a_call(endless):
    program = f"""
import signal, numpy, prwb
signal.signal(signal.SIGINT, signal.default_int_handler)
x = numpy.random.default_rng(0).normal(size=(20, 50, 5))
try:
    {endless}
except KeyboardInterrupt:
    print(prwb.barycenter(x, 3).converged)
"""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", program], text=True, **pipes) as child:
        try:
            assert child.stderr.readline().startswith("prwb: ")
            child.send_signal(signal.SIGINT)
            assert child.communicate(timeout=60)[0] == "True\n"
        finally:
            child.kill()


@pytest.mark.parametrize(
    "long",
    [
        "prwb.distance(x[:5000], x[5000:10000])",
        "prwb.distance(x, x + 1, eta=1)",
        "prwb.merge_points(x, 5)",
        "prwb.distance(x, x[::-1] * 1.01, k=3)",
        "prwb.distance(x[:30000], x[30000:], accuracy=0.01)",
        "prwb.barycenter([x[:30000], x[30000:]], x[:3000], k=5)",
        "prwb.pairwise_distances(x.reshape(20, -1, 9), threads=2)",
        "prwb.two_sample_test(x[:500], x[500:1000], permutations=10**8)",
        "prwb.grid_barycenter(abs(x).reshape(2, 450, 600), accuracy=1e-4)",
        "prwb.cluster(x.reshape(20, -1, 9), 2, support_size=500, threads=2)",
        "prwb.barycenter([x, x], 2000)",
        "prwb.adjusted_mutual_information(*(numpy.arange(3e6) ** p // 1 for p in (0.5, 0.55)))",
    ],
)
def test_no_work_goes_on_after_ctrl_c(long):
    program = f"""
import os, signal, threading, time, numpy, prwb
signal.signal(signal.SIGINT, signal.default_int_handler)
x = numpy.random.default_rng(0).normal(size=(60000, 9))
def press():
    while threading.active_count() < 3:
        time.sleep(0.01)
    time.sleep(0.05)
    os.kill(os.getpid(), signal.SIGINT)
presser = threading.Thread(target=press, daemon=True)
presser.start()
try:
    {long}
except KeyboardInterrupt:
    presser.join()
    print(threading.active_count(), prwb.distance(x[:900], x[:900] + 1).objective.__round__(6))
"""
    command = [sys.executable, "-c", program]
    assert subprocess.check_output(command, text=True, timeout=60) == "1 9.0\n"


@pytest.mark.parametrize("delay", [0, 0.05])
def test_ctrl_c_while_the_worker_starts(delay, monkeypatch):
    events, start, threads = [], threading.Thread.start, []

    def work():
        events.append("begun")
        time.sleep(0.1)
        events.append("ended")

    def interrupted(thread):
        # The thread exists, but does not yet count as alive.
        threads.append(threading.Timer(0.02, thread.run))
        start(threads[0])
        time.sleep(delay)
        raise KeyboardInterrupt

    monkeypatch.setattr(threading.Thread, "start", interrupted)
    with pytest.raises(KeyboardInterrupt):
        interruptibly(work, BRIEF, None)
    at_the_raise = list(events)
    threads[0].join()
    assert events == at_the_raise and events in ([], ["begun", "ended"])


def test_ctrl_c_at_any_moment():
    program = """
import random, signal, numpy, prwb
signal.signal(signal.SIGALRM, signal.default_int_handler)
x = numpy.random.default_rng(0).normal(size=(2, 20000, 9))
random.seed(0)
for _ in range(200):
    try:
        signal.setitimer(signal.ITIMER_REAL, random.uniform(1e-4, 3e-3))
        prwb.distance(*x)
    except KeyboardInterrupt:
        pass
print(round(prwb.distance(x[0, :900], x[0, :900] + 1).objective, 6))
"""
    assert subprocess.check_output([sys.executable, "-c", program], timeout=120) == b"9.0\n"


def test_calls_need_no_standard_error(clouds, monkeypatch, capsys):
    monkeypatch.setattr(sys, "stderr", None)
    for progress in False, True:
        assert prwb.pairwise_distances(clouds, progress=progress).any()
        assert prwb.barycenter(clouds, 3, progress=progress).converged
        assert prwb.cluster(clouds, 2, progress=progress).converged
    assert capsys.readouterr().out == ""


def test_the_example_goes_from_texts_to_clusters(tmp_path):
    topics = [["dog", "cat", "horse", "mouse"], ["bank", "loan", "price", "café"]]
    random, lines = np.random.default_rng(0), []
    for side, words in enumerate(topics):
        lines += [" ".join([word, *map(str, random.normal(4 * side, size=5))]) for word in words]
    (tmp_path / "glove").write_text("\n".join(["the 9 9 9 9 9", *lines]), "utf-8")
    texts = {
        "a.txt": ("The DOGS chased the cats.", "utf-8"),
        "b.txt": ("Horses, mice!", "utf-16"),
        "c.txt": ("Café", "utf-8-sig"),
        "d.TXT": ("Loans' prices at the banks", "utf-8"),
        "e.txt": ("The", "utf-8"),
    }
    for name, (text, encoding) in texts.items():
        (tmp_path / name).write_text(text, encoding)
    example = Path(__file__).parents[1] / "examples" / "cluster_texts.py"
    command = [sys.executable, example, tmp_path, tmp_path / "glove", "2"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    a, b, c, d = (line.split("\t")[0] for line in done.stdout.splitlines())
    assert a == b != c == d and "e.txt is left out" in done.stderr

    (tmp_path / "f.txt").write_text("Café", "cp1252")
    assert "--encoding" in subprocess.run(command, capture_output=True, text=True).stderr
