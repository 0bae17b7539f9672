"""Adds the oligo program to the package, where Go and the rest of the checkout are at hand.

GOOS and GOARCH choose another platform's wheel.
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import setuptools
from setuptools.command.build_py import build_py

HERE = Path(__file__).resolve().parent
CHECKOUT = HERE.parent.parent

# The program is static, so these ask only for what Go itself needs.
PLATFORMS = {
    "linux/amd64": "manylinux2014_x86_64",
    "linux/arm64": "manylinux2014_aarch64",
    "darwin/amd64": "macosx_12_0_x86_64",
    "darwin/arm64": "macosx_12_0_arm64",
    "windows/amd64": "win_amd64",
    "windows/arm64": "win_arm64",
}


def find_target() -> str | None:
    if shutil.which("go") is None or not (CHECKOUT / "cmd" / "oligo").is_dir():
        return None
    return "/".join(subprocess.check_output(["go", "env", "GOOS", "GOARCH"], text=True).split())


TARGET = find_target()


class BuildWithProgram(build_py):
    def run(self) -> None:
        super().run()
        package = HERE if getattr(self, "editable_mode", False) else Path(self.build_lib).resolve()
        folder = package / "oligo" / "bin"
        shutil.rmtree(folder, ignore_errors=True)  # an earlier build's, perhaps for another platform
        if TARGET is None:
            print("warning: without Go and Oligo's checkout, the package gets no oligo program", file=sys.stderr)
            return
        subprocess.run(["go", "build", "-buildvcs=false", "-ldflags=-s -w", "-o", f"{folder}{os.sep}", "./cmd/oligo"],
                       cwd=CHECKOUT, env={**os.environ, "CGO_ENABLED": "0"}, check=True)


setuptools.setup(
    cmdclass={"build_py": BuildWithProgram},
    entry_points={"console_scripts": ["oligo = oligo._binary:main"] if TARGET else []},
    options={"bdist_wheel": {"plat_name": PLATFORMS.get(TARGET, TARGET.replace("/", "_"))}} if TARGET else {},
)
