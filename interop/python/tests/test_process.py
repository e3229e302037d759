"""The Go runtime has to share a process with threads, signals and forks."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import nutc

ENDLESS = "nutc.encode(np.random.default_rng(1).integers(-999, 999, 10**7, 'i2'), preset='best', snr=20, threads=1)"


def python(script):
    """Returns what a script prints. A hang fails by the timeout."""
    command = [sys.executable, "-c", "import os, sys, threading, time, numpy as np, nutc\n" + script]
    return subprocess.run(command, stdout=subprocess.PIPE, text=True, timeout=100, check=True).stdout.strip()


def test_threads_get_their_own_results(wave):
    arrays = [wave(20_000) + i for i in range(8)]
    with ThreadPoolExecutor(4) as pool:
        results = pool.map(lambda array: nutc.decode(nutc.encode(array)).samples, arrays)
    assert all(map(np.array_equal, results, arrays))


def test_the_lock_is_released_and_ctrl_c_is_heard():
    # The watcher can only see the call under way if the call lets it run.
    assert python(f"""
import signal
signal.signal(signal.SIGINT, signal.default_int_handler)
def watch():
    seen = 0
    while seen < 20:
        calling = any(frame.f_code.co_name == "work" for frame in sys._current_frames().values())
        seen = seen + 1 if calling else 0
        time.sleep(0.001)
    os.kill(os.getpid(), signal.SIGINT)
threading.Thread(target=watch, daemon=True).start()
try:
    {ENDLESS}
except KeyboardInterrupt:
    print(nutc.decode(nutc.encode([7])).samples, flush=True)
    os._exit(0)
""") == "[7]"


def test_an_interrupted_call_stops(monkeypatch, wave):
    def interrupt_at_once(work, stop):
        stop.value = 1
        work()
    monkeypatch.setattr(nutc._native, "_interruptibly", interrupt_at_once)
    with pytest.raises(nutc.Error, match="interrupted"):
        nutc.encode(wave(100_000))


def test_forked_children_and_theirs_can_use_it():
    assert python("""
def job():
    for _ in range(3):
        array = np.arange(300_000, dtype="i4")
        assert np.array_equal(nutc.decode(nutc.encode(array)).samples, array)
    return nutc.decode(nutc.encode(array)).samples
for generation in range(3):
    inherited = job()
    if child := os.fork():
        os._exit(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))
print(job()[-1] + inherited[-1])
""") == "599998"


def test_memory_is_given_back():
    assert int(python("""
import resource
data = nutc.encode(np.zeros(250_000))
for i in range(100):
    nutc.decode(data)
    if i == 20:
        before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before)
""")) < 80_000  # KiB, of the 160,000 that were decoded


def test_arrays_need_no_pandas():
    assert python("nutc.fill(nutc.decode(nutc.encode([1.0])).samples); print('pandas' in sys.modules)") == "False"
