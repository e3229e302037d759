"""Calls into the Go library. The other side is internal/bridge."""

import ctypes
import json
import os
import sys
import tempfile
import threading
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import DamageError, Error, OptionsError

Array = NDArray[Any]
Reply = dict[str, Any]

_PATH = Path(__file__).with_name("libnutc.dll" if os.name == "nt" else "libnutc.so")
_BRIEF = 1 << 16  # bytes of input that take too little time for anyone to interrupt

_library: ctypes.CDLL | None = None
_inherited = False  # a parent process had loaded it
_loading = threading.Lock()


def _load() -> ctypes.CDLL:
    global _library
    with _loading:
        if _library is None:
            library = _load_copy() if _inherited else ctypes.CDLL(str(_PATH))
            library.nutc_call.argtypes = [ctypes.c_void_p, ctypes.c_size_t, ctypes.c_void_p, ctypes.c_void_p]
            library.nutc_call.restype = ctypes.c_size_t
            library.nutc_free.argtypes, library.nutc_free.restype = [ctypes.c_void_p], None
            _library = library
        return _library


def _load_copy() -> ctypes.CDLL:
    """Starts another Go runtime. The one that a fork hands down has lost its threads, and would hang."""
    if sys.platform == "linux":  # the folder for temporary files may forbid running them
        with open(os.memfd_create("libnutc"), "wb") as copy:
            copy.write(_PATH.read_bytes())
            copy.flush()
            return ctypes.CDLL(f"/proc/{os.getpid()}/fd/{copy.fileno()}")
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, _PATH.name).write_bytes(_PATH.read_bytes())
        return ctypes.CDLL(str(Path(folder, _PATH.name)))


def _after_fork() -> None:
    global _library, _inherited, _loading
    _library, _inherited, _loading = None, _inherited or _library is not None or _loading.locked(), threading.Lock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)


class _Block:
    """Memory from the library. An array that is made of it keeps it alive."""

    def __init__(self, address: int, size: int, free: Callable[[int], None]) -> None:
        self.__array_interface__ = {"version": 3, "shape": (size,), "typestr": "|u1", "data": (address, False)}
        self._address, self._free = address, free

    def __del__(self) -> None:
        self._free(self._address)


def to_json(value: object) -> str:
    try:
        return _JSON.encode(value)
    except ValueError:
        raise OptionsError("an option or a name is NaN or infinite") from None


def _plain(value: object) -> object:
    if isinstance(value, (np.generic, np.ndarray)):
        return value.tolist()
    if isinstance(value, (Mapping, range)):
        return dict(value) if isinstance(value, Mapping) else list(value)
    raise TypeError(f"{value!r} is not a number, a string or a list of them")


_JSON = json.JSONEncoder(separators=(",", ":"), allow_nan=False, ensure_ascii=False, default=_plain)


def call(request: Mapping[str, object], blocks: Sequence[Array], size: int = 0) -> tuple[Reply, list[Array]]:
    """Returns a request's reply and its blocks of bytes.

    The blocks must be contiguous and aligned. `size` is the bytes of any input besides them.
    """
    library = _library or _load()
    inputs = [np.frombuffer(to_json(request).encode(), np.uint8), *blocks]
    spans = (ctypes.c_size_t * (2 * len(inputs)))(*(n for a in inputs for n in (a.ctypes.data, a.nbytes)))
    stop, outputs = ctypes.c_int32(), list[Array]()

    def work() -> None:
        found = ctypes.POINTER(ctypes.c_size_t)()
        count = library.nutc_call(spans, len(inputs), ctypes.byref(stop), ctypes.byref(found))
        for address, size in zip(found[0:2 * count:2], found[1:2 * count:2]):
            outputs.append(np.asarray(_Block(address, size, library.nutc_free)) if size else np.empty(0, np.uint8))
        library.nutc_free(found)

    if size + sum(spans[1::2]) > _BRIEF and threading.current_thread() is threading.main_thread():
        _interruptibly(work, stop)
    else:
        work()
    if not outputs:
        raise MemoryError()
    reply: Reply = json.loads(outputs[0].tobytes())
    if "failure" in reply:
        raise _exception(**reply["failure"])
    return reply, outputs[1:]


def _interruptibly(work: Callable[[], None], stop: ctypes.c_int32) -> None:
    """Leaves the main thread free to hear Ctrl-C. The work keeps its own inputs alive until it has stopped."""
    worker = threading.Thread(target=work, name="nutc")
    try:
        worker.start()
        worker.join()
    finally:
        stop.value = 1


def _exception(kind: str, message: str, errno: int, offset: int, seconds: float) -> Exception:
    match kind:
        case "system":
            return OSError(errno, message)
        case "damage":
            return DamageError(message, offset, seconds)
        case "options":
            return OptionsError(message)
        case "memory":
            return MemoryError(message)
    return Error(message)
