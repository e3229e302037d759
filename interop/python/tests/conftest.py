"""The tests run against the installed package. NUTC_PROGRAMS names the folder of `encoder` and `decoder`."""

import os
import subprocess
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[3]


def lacking(what):
    (pytest.fail if os.environ.get("NUTC_NO_SKIP") else pytest.skip)(f"needs {what}")


@pytest.fixture
def run(tmp_path):
    """Runs one of the programs in the test's folder, and returns what it says."""
    if "NUTC_PROGRAMS" not in os.environ:
        lacking("NUTC_PROGRAMS")

    def run(program, *args):
        command = [Path(os.environ["NUTC_PROGRAMS"], program), *map(str, args)]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout + done.stderr
    return run


@pytest.fixture
def shared():
    folder = Path(os.environ.get("NUTC_SHARED", ROOT.parent / "shared"))
    if not folder.is_dir():
        pytest.skip("needs the shared recordings")
    return folder


@pytest.fixture
def streams():
    return sorted((ROOT / "testdata/streams").glob("v*/*.nutc"))


@pytest.fixture
def wave():
    """Returns seeded tones in a little noise, within -1 to 1, with time down the first axis."""
    def wave(frames, *channels):
        random = np.random.default_rng(1)
        phases = np.multiply.outer(np.arange(frames), random.uniform(0.02, 0.2, channels))
        return 0.9 * np.sin(phases) + random.uniform(-0.01, 0.01, phases.shape)
    return wave
