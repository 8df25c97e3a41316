"""A wheel's tag says what its library needs."""

import runpy
from pathlib import Path

import pytest

platform_tag = runpy.run_path(str(Path(__file__).parents[1] / "build_hook.py"))["platform_tag"]


@pytest.mark.parametrize(
    ("target", "deployment", "tag"),
    [
        ("aarch64-apple-darwin", None, "macosx_11_0_arm64"),
        ("aarch64-apple-darwin", "10.9", "macosx_11_0_arm64"),
        ("aarch64-apple-darwin", "14.5", "macosx_15_0_arm64"),
        ("x86_64-apple-darwin", None, "macosx_10_12_x86_64"),
        ("x86_64-apple-darwin", "13", "macosx_13_0_x86_64"),
        ("x86_64-pc-windows-gnu", None, "win_amd64"),
        ("aarch64-unknown-linux-gnu", None, "manylinux_2_28_aarch64"),
    ],
)
def test_tags(target, deployment, tag):
    assert platform_tag(target, b"GLIBC_2.3.4 GLIBC_2.28 GLIBC_2.9", deployment) == tag
