"""Fills gaps and takes out noise."""

from typing import TYPE_CHECKING, Any, TypeVar, Unpack, cast

from . import _arrays, _native, _signals
from ._errors import OptionsError
from ._options import FillOptions, SmoothOptions, given

if TYPE_CHECKING:
    import pandas as pd

_Samples = TypeVar("_Samples", bound="_native.Array | pd.DataFrame | pd.Series")


def fill(samples: _Samples, **options: Unpack[FillOptions]) -> _Samples:
    """Returns a copy of an array or a table with estimates for its NaN and masked samples.

    Known samples do not change. An array with a `rate` from 4000 up is taken for sound, and all else for sensors.
    """
    chosen = given("fill", options, FillOptions)
    if "input" in chosen or "model" in chosen:
        chosen.setdefault("method", "armax")
    return cast(_Samples, _repair("fill", samples, chosen))


def smooth(samples: _Samples, **options: Unpack[SmoothOptions]) -> _Samples:
    """Returns a copy of an array or a table with less noise. Integers stay integers."""
    return cast(_Samples, _repair("smooth", samples, given("smooth", options, SmoothOptions)))


def _repair(action: str, samples: Any, options: dict[str, Any]) -> object:
    packed = _signals.pack(samples, options)
    if isinstance(packed, _arrays.Packed):
        return _repair_array(action, packed, options)
    from . import _tables
    if "input" in options:
        column = packed.find(options["input"])[0]
        if column not in packed.channels:
            raise OptionsError(f"the input must be a column of numbers, and {options['input']!r} is not")
        options["input"] = packed.channels.index(column)
    options["channels"] = [i for i, column in enumerate(packed.channels) if column in packed.free]
    if not options["channels"]:
        return samples.copy()
    return _tables.unpack(*_call(action, packed.request, packed.blocks, options), packed.form)


def _repair_array(action: str, packed: _arrays.Packed, options: dict[str, Any]) -> _native.Array:
    if packed.exact:
        raise TypeError(f"{action}() cannot put its estimates in this array's type: convert it to floats")
    if options.get("declip") and packed.blocks[0].dtype.kind == "i":
        raise TypeError("declipped peaks go beyond full scale, so convert the array to floats first")
    reply, blocks = _call(action, packed.request, packed.blocks, options)
    return _arrays.unpack(reply, blocks, packed.blocks[0].shape[1], packed.bits, packed.form)


def _call(
    action: str, request: dict[str, object], blocks: list[_native.Array], options: dict[str, Any],
) -> tuple[_native.Reply, list[_native.Array]]:
    fields = {name.replace("_", ""): value for name, value in options.items()}  # as Go names them, but for case
    return _native.call({**request, action: fields}, blocks)
