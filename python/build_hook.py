"""Builds the shared library with cargo, and puts it in the wheel."""

import json
import os
import re
import shutil
import subprocess
import sysconfig
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

COMMAND = (
    "rustc --lib --crate-type cdylib --profile c-library --features ffi,rayon"
    " --message-format json-render-diagnostics"
)


def cargo(*arguments: str, folder: str) -> str:
    program = shutil.which("cargo") or shutil.which("cargo", path=Path.home() / ".cargo" / "bin")
    if program is None:
        raise RuntimeError("building prwb needs Rust, and cargo was not found")
    return subprocess.check_output([program, *arguments], cwd=folder, text=True)


def platform_tag(target: str, library: bytes, deployment: str | None) -> str:
    """Of the library itself, which need not have the interpreter's architectures or minimum."""
    processor = target.split("-")[0]
    if target.endswith("-apple-darwin"):
        is_arm = processor == "aarch64"
        asked = (*map(int, (deployment or "0").split(".")), 0)[:2]
        major, minor = max(asked, (11, 0) if is_arm else (10, 12))
        # From macOS 11 on, pip knows whole versions only.
        major, minor = (major, minor) if major < 11 else (major + (minor > 0), 0)
        return f"macosx_{major}_{minor}_{'arm64' if is_arm else processor}"
    if "-windows-" in target:
        return {"x86_64": "win_amd64", "aarch64": "win_arm64"}.get(processor, "win32")
    if target.endswith("-linux-gnu") and processor in ("x86_64", "aarch64"):
        glibc = max(17, *map(int, re.findall(rb"GLIBC_2\.(\d+)", library)), 0)
        return f"manylinux_2_{glibc}_{processor}"
    return sysconfig.get_platform().replace("-", "_").replace(".", "_")


class CargoHook(BuildHookInterface):  # type: ignore[type-arg]
    """PRWB_LIBRARY may name a library that is already built, for CARGO_BUILD_TARGET."""

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        target = os.environ.get("CARGO_BUILD_TARGET") or self.host()
        library = Path(os.environ.get("PRWB_LIBRARY") or self.compile(target))
        name = f"libprwb{library.suffix}"
        if version == "editable":
            shutil.copy(library, Path(self.root) / "python" / "prwb" / name)
        else:
            build_data["force_include"][str(library)] = f"prwb/{name}"
        tag = platform_tag(target, library.read_bytes(), os.environ.get("MACOSX_DEPLOYMENT_TARGET"))
        # It is called through ctypes, so one wheel serves every Python 3.
        build_data.update(pure_python=False, tag=f"py3-none-{tag}")

    def host(self) -> str:
        return cargo("-vV", folder=self.root).partition("host: ")[2].split()[0]

    def compile(self, target: str) -> str:
        output = cargo(*COMMAND.split(), "--target", target, folder=self.root)
        return next(
            str(name)
            for message in map(json.loads, output.splitlines())
            if "cdylib" in message.get("target", {}).get("crate_types", [])
            for name in message["filenames"]
            if name.endswith((".so", ".dylib", ".dll"))
        )
