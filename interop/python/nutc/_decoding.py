"""From streams and files to samples."""

import base64
import datetime
import json
import os
import stat
import warnings
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np

from . import _arrays, _native
from ._errors import Error, NutcWarning, OptionsError

if TYPE_CHECKING:
    import pandas as pd

Data: TypeAlias = bytes | bytearray | memoryview
Duration: TypeAlias = float | datetime.timedelta | np.timedelta64
Start: TypeAlias = Duration | str | datetime.date | np.datetime64


class Channel(NamedTuple):
    name: str
    rate: float
    unit: str
    """That of an EDF or BDF recording's channel. It is empty for other signals."""


class Annotation(NamedTuple):
    """An event in an EDF or BDF recording, in seconds on the clock of its index."""

    onset: float
    duration: float
    text: str


@dataclass(frozen=True, eq=False)
class Info:
    """What a stream says of itself."""

    rate: float
    frames: int
    channels: list[Channel]
    sample_bits: int
    """The width of the samples, or 0 in a table and in G.711."""
    target: str
    """The promise, such as "max-error 5". It is empty for a file that is not a stream."""
    annotations: list[Annotation]
    """All of a recording's, even if only a part of it was read."""

    @property
    def seconds(self) -> float:
        return self.frames / self.rate


@dataclass(frozen=True, eq=False)
class Signal(Info):
    """A decoded signal."""

    samples: "_native.Array | pd.DataFrame | pd.Series"
    """What was encoded. Audio is an array of frames in counts, and a table or a recording is a DataFrame."""


def decode(
    data: Data, *, start: Start = 0, duration: Duration | None = None, salvage: bool = False, threads: int = 0,
) -> Signal:
    """Decodes a .nutc stream, or the stretch that has a start and a duration.

    Those are seconds, counted by frames. If `start` is a date, or a string with a value of a table's time column,
    they go by that column. With `salvage`, damage is a warning, and what it took is missing.
    """
    return _signal(*_open(_bytes(data), _stretch(start, duration, salvage, threads)))


def read(
    path: str | os.PathLike[str], *,
    start: Start = 0, duration: Duration | None = None, salvage: bool = False, threads: int = 0,
) -> Signal:
    """Decodes a file, as `decode` does. It also reads WAV, FLAC, CSV, EDF and BDF files."""
    return _signal(*_open(os.fspath(path), _stretch(start, duration, salvage, threads)))


def info(source: Data | str | os.PathLike[str]) -> Info:
    """Describes a stream or a file. A sound stream is not decoded."""
    reply, _ = _open(os.fspath(source) if isinstance(source, (str, os.PathLike)) else _bytes(source), {}, True)
    return Info(*_facts(reply, reply["description"]["frames"]))


def _bytes(data: Data) -> _native.Array:
    if isinstance(data, (str, os.PathLike)):
        raise TypeError("decode() takes bytes: for a file, use read()")
    return np.frombuffer(data, np.uint8)


def _stretch(start: Start, duration: Duration | None, salvage: bool, threads: int) -> dict[str, object]:
    options: dict[str, object] = {"salvage": bool(salvage), "threads": threads}
    if isinstance(start, datetime.date):
        options["timestamp"] = start.isoformat()
    elif isinstance(start, (str, np.datetime64)):
        options["timestamp"] = str(start).removeprefix("@")
        if not options["timestamp"]:
            raise OptionsError("start is empty")
    else:
        options["start"] = _seconds(start)
    if duration is not None and _seconds(duration) != np.inf:
        options["duration"] = _seconds(duration)
    return options


def _seconds(time: Duration) -> float:
    if isinstance(time, np.timedelta64):
        return float(time / np.timedelta64(1, "s"))
    return time.total_seconds() if isinstance(time, datetime.timedelta) else time


def _open(
    source: str | _native.Array, options: dict[str, object], describe: bool = False,
) -> tuple[_native.Reply, list[_native.Array]]:
    request, size = {"open": options, "describe": describe}, 0
    options["stream_only"] = not isinstance(source, str) or source.lower().endswith(".nutc")
    if isinstance(source, str):
        with open(source, "rb") as file:
            status = os.fstat(file.fileno())
            request["path"], size = stat.S_ISREG(status.st_mode), status.st_size
            source = _bytes(os.fsencode(source) if request["path"] else file.read())
    reply, blocks = _native.call(request, [source], size)
    for message in reply.get("warnings", ()):
        warnings.warn(message, NutcWarning, stacklevel=3)
    return reply, blocks


def _facts(reply: _native.Reply, frames: int) -> tuple[float, int, list[Channel], int, str, list[Annotation]]:
    about = reply["description"]
    channels = [Channel(c["name"], float(c["rate"]), c["unit"]) for c in about["channels"]]
    annotations = [Annotation(float(a["Onset"]), float(a["Duration"]), a["Text"]) for a in reply.get("annotations", ())]
    return float(about["rate"]), frames, channels, about["sample_bits"], about["target"], annotations


def _signal(reply: _native.Reply, blocks: list[_native.Array]) -> Signal:
    about, forms = reply["description"], _forms(reply)
    try:
        if "columns" in reply and "array" not in forms:
            from . import _tables
            samples = _tables.unpack(reply, blocks, forms.get("table"))
            frames = len(samples)
        else:
            form = forms.get("array", {})
            samples = _arrays.unpack(reply, blocks, len(about["channels"]), about["sample_bits"], form)
            frames = samples.size if "shape" in form else samples.shape[form.get("axis", 0)]
    except (ValueError, TypeError, LookupError, AttributeError, ArithmeticError) as error:
        raise Error(f"the stream's samples do not fit its description: {error}") from error
    return Signal(*_facts(reply, frames), samples)


def _forms(reply: _native.Reply) -> dict[str, Any]:
    """Returns the stream's attachment, unless that is another program's."""
    try:
        forms = json.loads(base64.b64decode(reply["attachment"])) if "attachment" in reply else {}
    except (ValueError, RecursionError):
        return {}
    return forms if isinstance(forms, dict) else {}
