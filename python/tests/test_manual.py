"""The tutorial, the examples, the docstrings and the pictures."""

import doctest
import re
import subprocess
import sys
from pathlib import Path

import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from numpy.testing import assert_allclose

import prwb

ROOT = Path(__file__).parents[2]
matplotlib.use("agg")


def test_the_tutorial(tmp_path, monkeypatch):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs/tutorial.md").read_text(), re.DOTALL)
    exec("".join(blocks), {})
    assert (tmp_path / "tutorial.png").exists()


def test_the_links():
    def anchors(page):
        headings = re.findall(r"(?m)^#+ (.*)", page.read_text())
        return {re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings}

    for page in [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md"), *ROOT.glob("examples/*/*.md")]:
        for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / name if name else page
            assert target.exists() and (not anchor or anchor in anchors(target)), (
                page,
                name,
                anchor,
            )


def test_the_docstrings():
    runner = doctest.DocTestRunner()
    for name in prwb.__all__:
        for test in doctest.DocTestFinder(recurse=False).find(
            getattr(prwb, name), globs=vars(prwb).copy()
        ):
            runner.run(test)
    assert runner.tries >= 5 and runner.failures == 0


def example(name, *arguments):
    return subprocess.check_output(
        [sys.executable, ROOT / "python/examples" / name, *arguments], text=True
    )


def test_the_morph(tmp_path):
    example("morph.py", tmp_path / "morph.png")
    assert pyplot.imread(tmp_path / "morph.png").std() > 0.1


def test_the_dask_example():
    assert example("pairwise_on_dask.py").endswith("True\n")


@pytest.mark.parametrize("k", [1, 2, None])
def test_pictures(clouds, k):
    frames = [pd.DataFrame(x, columns=list("abcd")) for x in clouds]
    for result, layers in (
        (prwb.barycenter(frames, 5, k=k), 4),
        (prwb.distance(*frames[:2], k=k), 2),
    ):
        ax = result.plot()
        assert len(ax.patches if k == 1 else ax.collections) == layers
        if k == 2:
            assert_allclose(ax.collections[0].get_offsets(), result.project(frames[0])[:, :2])
        bars, shares = result.plot_contributions(), result.contributions
        assert bars.get_yticklabels()[0].get_text() == "abcd"[np.argmax(shares)]
        assert_allclose(sum(bar.get_width() for bar in bars.patches), 1)
    pyplot.close("all")
