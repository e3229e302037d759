"""A numcodecs codec, so that Zarr can store its chunks as .nutc streams.

    zarr.open("eeg.zarr", mode="w", shape=..., chunks=..., dtype="f4", compressor=Nutc(max_error=0.5))

Installing the package registers it, so a reader needs no import.
"""

import math
from typing import Any, Literal

import numpy as np
from numcodecs.abc import Codec
from numcodecs.compat import ensure_ndarray, ndarray_copy
from numcodecs.registry import register_codec

from . import _arrays, _decoding, _native
from ._errors import OptionsError
from ._native import Array

__all__ = ["Nutc"]

_SHORT = 256  # frames. A predictor spends too much of a shorter series on learning it


class Nutc(Codec):  # type: ignore[misc]
    """Compresses chunks of any shape and type, losslessly or within a maximum error.

    Zarr decodes and encodes a chunk again whenever a part of it is written. So that errors do not add up, this
    rounds to fixed levels and then loses nothing. For the same reason it offers no SNR or bit rate.

    `axis` is the one along which values are most alike, and by default a chunk's longest. `fill_value`, such as
    the array's, is kept exactly, costs next to nothing, and is never what another value is rounded to.
    """

    codec_id = "nutc"

    def __init__(
        self, max_error: float = 0, *, axis: int | None = None, fill_value: float | None = None,
        preset: Literal["default", "best"] = "default",
    ) -> None:
        if not 0 <= max_error < math.inf:
            raise OptionsError(f"max_error must be a number from 0 up, not {max_error}")
        if preset not in ("default", "best"):
            raise OptionsError(f"the preset is default or best, not {preset!r}")
        # These are the configuration, which must be JSON. NaN and infinities are always exact.
        self.max_error = float(max_error)
        self.axis = None if axis is None else int(axis)
        self.fill_value = np.asarray(fill_value).item() if fill_value is not None and np.isfinite(fill_value) else None
        self.preset = preset

    def encode(self, buf: Any) -> bytes:
        chunk = ensure_ndarray(buf)
        form: _arrays.Form = {"fortran": True} if np.isfortran(chunk) else {}
        if chunk.dtype.kind in "SUV" and not chunk.dtype.hasobject:
            chunk, form = chunk.ravel("A").view(np.uint8), {}
        elif isinstance(buf, np.ndarray) and chunk.dtype.kind in "iuf":  # bytes are no measurements
            chunk = self._round_and_mask(chunk, form)

        axis = self.axis if self.axis is not None and chunk.ndim > 1 else int(np.argmax(chunk.shape or (1,)))
        if not -chunk.ndim <= axis < max(chunk.ndim, 1):
            raise OptionsError(f"a chunk of shape {chunk.shape} has no axis {axis}")
        frames = chunk.shape[axis] if chunk.ndim else 1
        if chunk.ndim > 1 and (frames < _SHORT or 2 * chunk.size > frames * _arrays.MAX_CHANNELS):
            form["shape"] = list(chunk.shape)
        packed = _arrays.pack(chunk, None, axis, form=form)
        return _native.call({**packed.request, "encode": {"preset": self.preset}}, packed.blocks)[1][0].tobytes()

    def decode(self, buf: Any, out: Any = None) -> Any:
        return ndarray_copy(_decoding.decode(ensure_ndarray(buf).ravel().data).samples, out)

    def _round_and_mask(self, chunk: Array, form: _arrays.Form) -> Array:
        rounded = chunk
        if self.max_error:
            rounded = (_round_floats if chunk.dtype.kind == "f" else _round_integers)(chunk, self.max_error)
        fill = _fill_as(chunk.dtype, self.fill_value)
        if fill is None:
            return rounded
        filled = chunk == fill
        rounded = np.where(filled | (rounded == fill), chunk, rounded).astype(chunk.dtype)
        if chunk.dtype.kind == "f":
            filled &= np.signbit(chunk) == np.signbit(fill)
        if not filled.any() or np.isnan(chunk).any():  # a stream has one kind of missing sample
            return rounded
        form["fill"] = fill.item()
        return np.ma.MaskedArray(rounded, filled)  # type: ignore[no-untyped-call]


def _fill_as(dtype: np.dtype[Any], fill: float | None) -> Any:
    """Returns a fill value as a scalar of a type, or None if it cannot be one."""
    if fill is None:
        return None
    if dtype.kind == "f":
        return dtype.type(fill) if abs(fill) <= float(np.finfo(dtype).max) else None
    limits = np.iinfo(dtype.newbyteorder("="))
    return dtype.type(fill) if fill % 1 == 0 and limits.min <= fill <= limits.max else None


def _round_integers(chunk: Array, bound: float) -> Array:
    reach = int(min(bound, 1 << 52))
    if reach == 0 or max(-int(chunk.min(initial=0)), int(chunk.max(initial=0))) > _arrays.MAX_WHOLE:
        return chunk
    levels = np.asarray((chunk.astype(np.int64) + reach) // (2 * reach + 1) * (2 * reach + 1))
    return _arrays.clip(levels, chunk.dtype).astype(chunk.dtype)


def _round_floats(chunk: Array, bound: float) -> Array:
    """Rounds to a step of few bits, whose multiples are exact. A value whose level does not fit the type stays."""
    fraction, exponent = math.frexp(min(bound, 1e300))
    step = math.ldexp(math.floor(fraction * 8), exponent - 2)
    with np.errstate(all="ignore"):
        wide = chunk.astype(np.float64)
        levels = np.rint(wide / step) * step + 0.0  # which turns -0 into 0
        narrow = levels.astype(chunk.dtype)
        return np.where((narrow == levels) & (np.abs(levels - wide) <= bound), narrow, chunk).astype(chunk.dtype)


register_codec(Nutc)
