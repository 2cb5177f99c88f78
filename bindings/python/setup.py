"""Has Cargo build the library and the command, and puts both into the wheel.

TOLLENS_CARGO_FLAGS replaces the choice of profile. With --all-targets, it reuses the tests' build.
"""

import functools
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

from setuptools import Command, Distribution, setup
from setuptools.command.bdist_wheel import bdist_wheel
from setuptools.command.build_py import build_py

ROOT = Path(__file__).resolve().parents[2]
# The name under which z3's Python layer looks for it first.
LIBRARY = {"darwin": "libz3.dylib", "win32": "libz3.dll"}.get(sys.platform, "libz3.so.5.5")


@functools.cache
def cargo_build() -> dict[str, Path]:
    """The files that it has made, by their kinds."""
    chosen = os.environ.get("TOLLENS_CARGO_FLAGS", "--profile bindings").split()
    packages = ["--workspace", "--exclude", "tollens-wasm"]
    flags = ["--locked", *packages, "--message-format=json-render-diagnostics"]
    output = subprocess.check_output(["cargo", "build", *chosen, *flags], cwd=ROOT)
    messages = [json.loads(line) for line in output.splitlines()]
    made = [message for message in messages if message["reason"] == "compiler-artifact"]
    made = [message for message in made if not message["profile"]["test"]]
    ours = [message for message in made if message["target"]["name"] in ("z3", "tollens")]
    return {message["target"]["kind"][0]: Path(message["filenames"][0]) for message in ours}


class Library(build_py):
    def run(self) -> None:
        super().run()
        shutil.copy(cargo_build()["cdylib"], Path(self.build_lib, "tollens", LIBRARY))


class Binary(Command):
    """In place of the usual build of scripts, which would read the command as Python."""

    def initialize_options(self) -> None:
        self.build_dir: str | None = None

    def finalize_options(self) -> None:
        self.set_undefined_options("build", ("build_scripts", "build_dir"))

    def get_source_files(self) -> list[str]:
        return []

    def run(self) -> None:
        os.makedirs(str(self.build_dir), exist_ok=True)
        shutil.copy(cargo_build()["bin"], str(self.build_dir))


class Wheel(bdist_wheel):
    def get_tag(self) -> tuple[str, str, str]:
        """The library does not depend on the version of Python."""
        return "py3", "none", super().get_tag()[2]


class Native(Distribution):
    def has_ext_modules(self) -> bool:
        return True


setup(
    distclass=Native,
    scripts=["tollens"],
    cmdclass={"build_py": Library, "build_scripts": Binary, "bdist_wheel": Wheel},
)
