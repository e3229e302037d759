"""Compares the CPU time of the installed package with that of the Go library's Encode and Decode.

    python3 -P speed.py SPEECH.wav    # 16-bit mono
"""

import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

import nutc

SAMPLES = 5_000_000  # in each of the rounds, of which the quickest counts
ROUNDS = 3


def python_time(work: Callable[[], object], times: int) -> float:
    start = time.process_time()
    for _ in range(times):
        work()
    return time.process_time() - start


def go_time(*command: object) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run(list(map(str, command)), check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def compare(folder: Path, name: str, data: bytes, options: nutc.EncodeOptions) -> None:
    signal = nutc.decode(data)
    (path := folder / "signal.nutc").write_bytes(data)
    size = signal.frames * len(signal.channels)
    times = max(1, SAMPLES // size)
    works = {"encode": lambda: nutc.encode(signal.samples, **options), "decode": lambda: nutc.decode(data)}
    for verb, work in works.items():
        rounds = [
            (python_time(work, times), *(go_time(folder / "timing", path, verb, n) for n in (times, 0)))
            for _ in range(ROUNDS)
        ]
        python, go, start_up = np.min(rounds, axis=0) * 1e9 / (size * times)
        print(f"{name:28} {verb}  Python {python:5.1f}  Go {go - start_up:5.1f} ns  {python / (go - start_up):.2f}")


def main() -> None:
    speech = nutc.read(sys.argv[1])
    long = np.resize(speech.samples, 2_000_000)
    table = pd.DataFrame(long.reshape(4, -1).T / 100, pd.date_range("2024", periods=len(long) // 4, freq="s"))
    lossless: nutc.EncodeOptions = {"rate": speech.rate}
    lossy: nutc.EncodeOptions = {"rate": speech.rate, "max_error": 5}
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["go", "build", "-o", folder, "./internal/timing"], cwd=Path(__file__).parent, check=True)
        cases: list[tuple[str, object, nutc.EncodeOptions]] = [
            ("2,000,000 samples, lossless", long, lossless), ("2,000,000 samples, error 5", long, lossy),
            ("8,000 samples, lossless", long[8000:16000], lossless), ("500,000 rows, 4 columns", table, {}),
        ]
        for name, samples, options in cases:
            compare(Path(folder), name, nutc.encode(samples, **options), options)


if __name__ == "__main__":
    main()
