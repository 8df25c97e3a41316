"""Runs the studies on one core, and prints and draws how many times faster prwb is."""

import os
import sys
from importlib.metadata import version

# Before any library counts the cores and starts its threads.
CORES = os.sched_getaffinity(0)
os.sched_setaffinity(0, {max(CORES)})

import cohorts  # noqa: E402
import large  # noqa: E402
import losses  # noqa: E402
import power  # noqa: E402
import releases  # noqa: E402
import studies  # noqa: E402
import traits  # noqa: E402
from matplotlib.figure import Figure  # noqa: E402
from timing import Row  # noqa: E402

PLOT = "docs/images/peers.svg"
NAMES = {
    large: "million thousand plane growth",
    losses: "loss",
    releases: "given_eta defaults",
    power: "power level test_time",
    cohorts: "merging patients placing pixels",
    traits: "robust_traits exact_traits exact_growth",
    studies: "one_pass solve robust_distance histograms images free_support exact pairwise threads",
}
STUDIES = {name: getattr(module, name) for module, names in NAMES.items() for name in names.split()}


def draw(rows: list[Row]) -> None:
    figure = Figure(figsize=(9, 1 + 0.25 * len(rows)), layout="constrained")
    axes, places = figure.subplots(), range(len(rows))
    axes.barh(places, [row.ratio - 1 for row in rows], left=1)
    labels = [f"{row.work}: {row.peer.partition(',')[0]}" for row in rows]
    axes.set_yticks(places, labels, fontsize=8)
    axes.set(xscale="log", ylim=(len(rows) - 0.5, -0.5))
    axes.set_xlabel("times as fast")
    figure.savefig(PLOT, metadata={"Date": None, "Creator": None})


def main() -> None:
    print(", ".join(f"{name} {version(name)}" for name in ["pot", "jax", "ott-jax", "numpy"]))
    print("\n| Work | Against | prwb, ms | peer, ms | × |\n" + "| --- " * 5 + "|")
    rows = []
    for name in sys.argv[1:] or STUDIES:
        if name == "threads":
            os.sched_setaffinity(0, CORES)
        for row in STUDIES[name]():
            rows.append(row)
            times = " | ".join(f"{float(f'{1e3 * t:.3g}'):g}" for t in (row.ours, row.theirs))
            print(f"| {row.work} | {row.peer} | {times} | {row.ratio:.3g} |", flush=True)
    if not sys.argv[1:]:
        draw([row for row in rows if not row.peer.startswith(("our", "the first", "NumPy"))])


if __name__ == "__main__":
    main()
