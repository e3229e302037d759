"""Compress signals under a promise: this SNR, this maximum error, this bit rate, or every bit.

    data = nutc.encode(array, rate=8000, max_error=5)
    array = nutc.decode(data).samples

The work is done by nutc's Go library, with the interpreter lock released. `nutc.codec` has a codec for Zarr.
"""

from ._decoding import Annotation, Channel, Info, Signal, decode, info, read
from ._encoding import encode, write
from ._errors import DamageError, Error, NutcWarning, OptionsError
from ._options import EncodeOptions, FillOptions, SmoothOptions
from ._repair import fill, smooth

__all__ = [
    "Annotation", "Channel", "DamageError", "EncodeOptions", "Error", "FillOptions", "Info", "NutcWarning",
    "OptionsError", "Signal", "SmoothOptions", "decode", "encode", "fill", "info", "read", "smooth", "write",
]
