import os
import shutil
import subprocess
import sys
from pathlib import Path

SOURCE = Path(__file__).parent.parent


def python(*args: str, path: Path) -> "subprocess.CompletedProcess[str]":
    return subprocess.run([sys.executable, *args], cwd=path, env={**os.environ, "PYTHONPATH": str(path)},
                          capture_output=True, text=True)


def test_the_built_package_serves_a_plugin(tmp_path: Path) -> None:
    source, built = Path(shutil.copytree(SOURCE, tmp_path / "source")), tmp_path / "built"
    python("-c", "import setuptools; setuptools.setup()", "build_py", "-d", str(built), path=source).check_returncode()
    assert (built / "oligo/py.typed").exists()
    by_hand = python(str(SOURCE / "tests/faulty.py"), path=built)
    assert by_hand.returncode == 2 and "faulty is an Oligo agent" in by_hand.stderr


def test_a_missing_library_says_what_to_install() -> None:
    bare = python("-S", "-c", "import oligo", path=SOURCE)  # without site-packages
    assert "pip install grpcio protobuf numpy" in bare.stderr
