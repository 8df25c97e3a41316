"""Builds the shared library with cargo, and puts it in the wheel."""

import json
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


class CargoHook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        cargo = shutil.which("cargo") or shutil.which("cargo", path=Path.home() / ".cargo" / "bin")
        if cargo is None:
            raise RuntimeError("building prwb needs Rust, and cargo was not found")
        output = subprocess.check_output([cargo, *COMMAND.split()], cwd=self.root, text=True)
        library = next(
            Path(name)
            for message in map(json.loads, output.splitlines())
            if "cdylib" in message.get("target", {}).get("crate_types", [])
            for name in message["filenames"]
            if name.endswith((".so", ".dylib", ".dll"))
        )
        name = f"libprwb{library.suffix}"
        if version == "editable":
            shutil.copy(library, Path(self.root) / "python" / "prwb" / name)
        else:
            build_data["force_include"][str(library)] = f"prwb/{name}"
        # It is called through ctypes, so one wheel serves every Python 3.
        platform = sysconfig.get_platform().replace("-", "_").replace(".", "_")
        build_data.update(pure_python=False, tag=f"py3-none-{platform}")
