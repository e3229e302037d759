"""Turns NumPy arrays into the codec's signals, and back.

The codec has four types of sample, and frames of channels. Whatever else an array has goes in the
stream as a `Form`.
"""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypedDict

import numpy as np

from ._errors import Error, OptionsError
from ._native import Array, Reply, to_json

MAX_CHANNELS = 1024
MAX_WHOLE = 1 << 53  # a float64 holds every whole number up to this

_NO_MASK = np.empty(0, np.uint8)
_SAFE_TYPE = re.compile(r"[<>|](b1|[iu][1248]|f[248]|c8|c16|[Mm]8(\[\w+\])?)")


class Form(TypedDict, total=False):
    """How an array differs from the plainest one with its samples."""

    dtype: str
    words: bool  # each 64-bit integer is two of 32 bits, the low one first
    frame: list[int]  # the shape without the time
    shape: list[int]  # in place of that: the whole shape, of an array whose series follow each other in one channel
    axis: int
    masked: bool
    fill: float  # what a missing sample stands for
    fortran: bool


@dataclass
class Packed:
    """A signal as the library takes it."""

    request: dict[str, object]
    blocks: list[Array]
    form: Form
    bits: int
    exact: bool  # an estimate would not fit its type


def check_type(dtype: np.dtype[Any]) -> np.dtype[Any]:
    if not _SAFE_TYPE.fullmatch(dtype.str):
        raise TypeError(f"nutc takes numbers of up to 64 bits, booleans and times, and not {dtype}")
    return dtype


def type_named(name: str) -> np.dtype[Any]:
    """Returns a type that a stream names. Others than these could make pointers of its samples."""
    if not _SAFE_TYPE.fullmatch(name):
        raise ValueError(f"unknown type {name!r}")
    return np.dtype(name)


def pack(
    array: Array, rate: float | None, axis: int = 0, sample_bits: int | None = None, form: Form | None = None,
) -> Packed:
    """Describes an array. A form with a `shape` puts all of it in one channel."""
    form = form or {}
    dtype = check_type(array.dtype)
    if not -max(array.ndim, 1) <= axis < max(array.ndim, 1):
        raise OptionsError(f"an array of shape {array.shape} has no axis {axis}")
    if array.ndim and axis % array.ndim:
        form["axis"] = axis % array.ndim
    if array.ndim == 0 or 0 in array.shape[:axis] + array.shape[axis:][1:]:
        form["shape"] = list(array.shape)

    frames, mask = _as_frames(np.asarray(array), form), _NO_MASK
    if isinstance(array, np.ma.MaskedArray):
        form["masked"] = True
        if (missing := np.ma.getmaskarray(array)).any():  # type: ignore[no-untyped-call]
            mask = _as_frames(missing, form)
            frames = np.where(mask, np.zeros((), dtype), frames)
    samples, encoding, bits = _as_samples(frames, sample_bits, form)
    channels = samples.shape[1]
    if channels > MAX_CHANNELS:
        raise Error(
            f"an array of shape {array.shape} with time along axis {axis} has {channels} channels, and the limit is "
            f"{MAX_CHANNELS}: if time is another axis, name that with `axis`"
        )
    if mask.size:
        mask = np.ascontiguousarray(np.repeat(mask, channels // frames.shape[1], axis=1))
    if dtype != _plain_type(encoding, bits) or encoding == "table" or "words" in form:
        form["dtype"] = dtype.str
    if "shape" not in form and (array.ndim > 2 or array.ndim == 2 and frames.shape[1] == 1 or "dtype" in form):
        form["frame"] = list(np.moveaxis(array, axis, 0).shape[1:])

    exact = dtype.kind in "bMm" or dtype.str[1:] == "f2" or "words" in form
    suits_wav = rate is not None and rate % 1 == 0 and rate * channels < 1 << 28 and encoding != "table"
    request: dict[str, object] = {
        "array": {
            "format": {"rate": 1 if rate is None else rate, "channels": channels, "encoding": encoding, "bits": bits},
            "exact": exact,
        },
        "kind": "wav" if suits_wav and not (mask.size and encoding == "integer") else "csv",
        "attachment": to_json({"array": form}) if form else "",
    }
    return Packed(request, [samples, mask], form, bits, exact)


def _as_frames(array: Array, form: Form) -> Array:
    if "shape" in form:
        return np.moveaxis(np.atleast_1d(array), form.get("axis", 0), -1).reshape(-1, 1)
    if "axis" in form:
        array = np.moveaxis(array, form["axis"], 0)
    return array.reshape(len(array), math.prod(array.shape[1:]))


def _as_samples(frames: Array, bits: int | None, form: Form) -> tuple[Array, str, int]:
    """Returns frames as one of the codec's types, with its encoding and bits. No value is shifted or scaled."""
    dtype = frames.dtype
    if bits is not None and dtype.kind not in "iu":
        raise OptionsError(f"sample_bits is for integers, and not {dtype}")
    if dtype.kind == "c":
        part = np.dtype(f"f{dtype.itemsize // 2}")
        return _native(frames, f"c{dtype.itemsize}").view(part), "float", 8 * part.itemsize
    if dtype.kind == "f":
        size = max(dtype.itemsize, 4)
        return _native(frames, f"f{size}"), "float", 8 * size
    if dtype.kind in "Mm":
        frames = frames.astype(np.int64)

    needed = 8 * dtype.itemsize + 8 * (dtype.kind == "u")
    if needed > 32 or bits is not None:
        least, most = int(frames.min(initial=0)), int(frames.max(initial=0))
        needed = max(32 if bits is None else 0, 1 + max(most, ~least).bit_length())
        if bits is not None and not max(needed, 4) <= bits <= 32:
            raise OptionsError(f"sample_bits is 4 to 32, and {bits} cannot hold samples from {least} to {most}")
    bits = bits or needed
    if bits <= 32:
        return _native(frames, "i2" if bits <= 16 else "i4"), "integer", bits
    if -MAX_WHOLE <= least and most <= MAX_WHOLE:
        return _native(frames, "f8"), "table", 0
    form["words"] = True
    return _native(_native(frames, "<u8").view("<i4"), "i4"), "integer", 32


def _native(frames: Array, dtype: str) -> Array:
    frames = np.ascontiguousarray(frames, dtype)
    return frames if frames.flags.aligned else frames.copy()


def _plain_type(encoding: str, bits: int) -> np.dtype[Any]:
    if encoding == "float":
        return np.dtype(f"f{bits // 8}")
    return np.dtype("i1" if 0 < bits <= 8 else "i2" if bits <= 16 else "i4")


def bounds(packed: Packed, max_error: Any) -> Any:
    """Returns a bound for the samples, or one for each channel, that keeps one for the array's elements."""
    if isinstance(max_error, Mapping):
        raise OptionsError("an array's channels have no names: give max_error a number, or one for each channel")
    kind = np.dtype(packed.form.get("dtype")).kind
    if kind == "f" and isinstance(max_error, (int, float)):
        return max_error
    each = np.asarray(max_error, float).ravel()
    if not len(each):
        raise OptionsError("give max_error a number, or one for each channel")
    if kind in "iu":
        each = np.floor(each)
    if kind == "c":
        each = each * (math.sqrt(0.5) * (1 - 1e-6))
    return each[0] if len(each) == 1 else np.repeat(each, 2 if kind == "c" or "words" in packed.form else 1)


def unpack(reply: Reply, blocks: list[Array], channels: int, bits: int, form: Form) -> Array:
    """Is the reverse of `pack`. It takes a stream with no form too."""
    if "columns" in reply:
        samples = np.stack([block.view(np.float64) for block in blocks], axis=1)
        mask = np.isnan(samples)
        samples = np.rint(np.nan_to_num(samples))
    else:
        samples = blocks[0].view(reply["type"]).reshape(-1, channels)
        mask = np.pad(blocks[1], (0, samples.size - blocks[1].size)).view(bool) if blocks[1].size else blocks[1]
    dtype = type_named(form.get("dtype", "|i1" if 0 < bits <= 8 else samples.dtype.str))
    if samples.dtype.kind == "f" and dtype.kind in "fc" and ("masked" in form or "fill" in form):
        mask = np.isnan(samples)

    frames = _from_samples(samples, dtype, form)
    array = _from_frames(frames, form)
    if not form.get("masked") and not (mask.size and mask.any()):
        return array
    missing = np.zeros(frames.shape, bool)
    if mask.size:
        missing = mask.reshape(*frames.shape, -1).any(axis=2)
    if "fill" in form:
        array[_from_frames(missing, form)] = form["fill"]
        return array
    return np.ma.MaskedArray(array, _from_frames(missing, form))  # type: ignore[no-untyped-call]


def _from_samples(samples: Array, dtype: np.dtype[Any], form: Form) -> Array:
    if dtype.kind == "c":
        samples = samples.view(f"c{2 * samples.itemsize}")
    elif "words" in form:
        samples = samples.astype("<i4", copy=False).view("<u8" if dtype.kind == "u" else "<i8")
    elif dtype.kind in "iu" and not np.can_cast(samples.dtype, dtype):
        samples = clip(samples, dtype)
    elif dtype.kind in "Mm":
        samples = samples.astype(np.int64)
    return samples.astype(dtype, copy=False)


def clip(samples: Array, dtype: np.dtype[Any]) -> Array:
    """Brings estimates into the range of a type of integer, which is towards the original."""
    limits = np.iinfo(dtype.newbyteorder("="))
    own = 1 << 62 if samples.dtype.kind == "f" else np.iinfo(samples.dtype).max
    least, most = (samples.dtype.type(n) for n in (max(limits.min, -own - 1), min(limits.max, own)))
    return np.clip(samples, least, most, out=samples)


def _from_frames(frames: Array, form: Form) -> Array:
    axis = form.get("axis", 0)
    if "shape" in form:
        shape = form["shape"]
        if frames.size != math.prod(shape):
            raise ValueError(f"an array of shape {tuple(shape)} is in one channel, so it can only be read whole")
        if not shape:
            return frames.reshape(())
        array = np.moveaxis(frames.reshape(*shape[:axis], *shape[axis + 1:], shape[axis]), -1, axis)
    else:
        array = frames.reshape(len(frames), *form.get("frame", frames.shape[1:] if frames.shape[1] > 1 else ()))
        array = np.moveaxis(array, 0, axis) if axis else array
    return np.asfortranarray(array) if form.get("fortran") else np.ascontiguousarray(array)
