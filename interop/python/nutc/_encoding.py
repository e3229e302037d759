"""From samples to streams."""

import errno
import os
import secrets
from pathlib import Path
from typing import Any, Unpack

from . import _arrays, _native, _signals
from ._errors import OptionsError
from ._options import EncodeOptions, given


def encode(samples: _signals.Samples, **options: Unpack[EncodeOptions]) -> bytes:
    """Returns an array, a DataFrame or a Series as a .nutc stream.

    An array's first axis is time, unless `axis` names another. NaN and masked elements are missing samples.
    With no target nothing is lost. The targets are `max_error`, in the samples' own unit, `snr` and `seg_snr`,
    in decibels, and `bitrate`, in kbit/s. `EncodeOptions` lists the rest.
    """
    return _encode(samples, given("encode", options, EncodeOptions)).tobytes()


def write(
    path: str | os.PathLike[str], samples: _signals.Samples, *, overwrite: bool = False,
    **options: Unpack[EncodeOptions],
) -> None:
    """Encodes as `encode` does, into a file. That appears whole or not at all, and replaces none unless told to."""
    path = Path(path)
    if path.suffix.lower() in (".wav", ".flac", ".csv", ".tsv", ".edf", ".bdf", ".npy"):
        raise OptionsError(f"{path} would not be what its name says: end the name in .nutc")

    def refuse_to_replace() -> None:
        if not overwrite and os.path.lexists(path):
            raise FileExistsError(errno.EEXIST, "File exists, and overwrite is not set", str(path))

    refuse_to_replace()
    stream = _encode(samples, given("write", options, EncodeOptions))
    final = Path(os.path.realpath(path))
    if final.exists() and not final.is_file():  # a pipe or a device is not to be replaced
        final.write_bytes(stream.data)
        return
    draft = final.with_name(f".nutc-{secrets.token_hex(8)}")
    try:
        with draft.open("xb") as file:
            if final.exists():
                draft.chmod(final.stat().st_mode)
            file.write(stream.data)
            file.flush()
            os.fsync(file.fileno())
        refuse_to_replace()
        draft.replace(final)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        draft.unlink(missing_ok=True)


def _encode(samples: _signals.Samples, options: dict[str, Any]) -> _native.Array:
    has_rate = "rate" in options
    packed = _signals.pack(samples, options)
    if isinstance(packed, _arrays.Packed):
        if not has_rate and ("bitrate" in options or "seg_snr" in options):
            raise OptionsError("bitrate and seg_snr count time, so they need the array's `rate`")
        if "max_error" in options:
            options["max_error"] = _arrays.bounds(packed, options["max_error"])
    else:
        from . import _tables
        if "max_error" in options:
            options["max_error"] = _tables.bounds(packed, options["max_error"])
        for name in options.keys() & {"snr", "seg_snr"}:
            options[name] = _tables.snr(packed, options[name], segmental=name == "seg_snr")
    return _native.call({**packed.request, "encode": options}, packed.blocks)[1][0]
