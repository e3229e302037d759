"""Turns a pandas column into the cells that the library takes, and back.

Cells are float64 numbers, int32 indexes into a list of texts, or times of three int64: a whole number, billionths,
and an offset from UTC. A `Kind` says what they were in pandas.
"""

import datetime
import re
import zoneinfo
from dataclasses import dataclass, field
from typing import Any, TypedDict

import numpy as np
import pandas as pd

from ._arrays import MAX_WHOLE, check_type, clip, type_named
from ._native import Array

_BILLION = 10**9
_NO_TIME = np.iinfo(np.int64).min
_COARSE = ("|b1", "boolean", "<f2", ">f2")  # types that an estimate would not fit
_NULLABLE = re.compile(r"U?Int(8|16|32|64)|Float(32|64)|boolean|string|str")
_ZONE = re.compile(r"(?!dateutil)[\w+-]+(/[\w+-]+)*")


class Kind(TypedDict, total=False):
    dtype: str  # NumPy's name for it, or that of one of pandas's types with NA
    zone: str | float  # a name, or seconds ahead of UTC
    zoneinfo: bool  # the name is for that module, whatever pandas prefers
    categories: list[Any]
    ordered: bool


@dataclass
class Cells:
    type: str
    block: Array
    labels: list[str] = field(default_factory=list)
    exact: bool = True


def pack(column: pd.Series) -> tuple[Cells, Kind]:
    dtype = column.dtype
    if isinstance(dtype, pd.CategoricalDtype):
        return _pack_categories(column)
    if isinstance(dtype, pd.DatetimeTZDtype):
        utc, wall = column.dt.tz_convert(None).to_numpy(), column.dt.tz_localize(None).to_numpy()
        offsets = (wall - utc).astype("m8[s]").astype(np.int64)
        zoned: Kind = {"dtype": utc.dtype.str, "zone": _name_zone(dtype.tz)}
        if isinstance(dtype.tz, zoneinfo.ZoneInfo):
            zoned["zoneinfo"] = True
        return Cells("zoned", _pack_times(utc, offsets)), zoned
    if not isinstance(dtype, np.dtype) and not _NULLABLE.fullmatch(dtype.name) or dtype.kind == "c":
        raise TypeError(f"its type is {dtype}, which nutc does not take")
    if dtype.kind in "OU":
        return _pack_text(column), {"dtype": dtype.name}
    kind: Kind = {"dtype": check_type(dtype).str if isinstance(dtype, np.dtype) else dtype.name}
    if dtype.kind == "M":
        return Cells("dates", _pack_times(column.to_numpy(), 0)), kind
    if dtype.kind == "m":
        return _pack_durations(column.to_numpy()), kind
    numbers = _floats(column)
    if dtype.kind in "iu" and (np.abs(numbers) >= MAX_WHOLE).any():
        return _pack_text(column.astype(object).map(str, na_action="ignore")), kind
    return Cells("numbers" if dtype.kind == "f" else "whole", numbers, exact=kind["dtype"] in _COARSE), kind


def _floats(column: pd.Series) -> Array:
    values = column.to_numpy() if isinstance(column.dtype, np.dtype) else column.to_numpy(float, na_value=np.nan)
    return np.require(values, np.float64, ["C", "A"])


def _pack_text(column: pd.Series) -> Cells:
    present = column.notna().to_numpy()
    texts = column.to_numpy(object)[present].tolist()
    for kind in set(map(type, texts)):
        if not issubclass(kind, str):
            raise TypeError(f"it holds {kind.__name__}, and a column of objects must hold strings")
    numbering = {text: i for i, text in enumerate(dict.fromkeys(texts))}  # pd.factorize stops at a zero byte
    codes = np.full(len(column), -1, np.int32)
    codes[present] = np.fromiter(map(numbering.__getitem__, texts), np.int32, len(texts))
    return Cells("text", codes, list(numbering))


def _pack_categories(column: pd.Series) -> tuple[Cells, Kind]:
    categories = column.cat.categories.tolist()
    labels = [str(category) for category in categories]
    if len(set(labels)) < len(labels) or not all(isinstance(c, (str, int, float)) for c in categories):
        raise TypeError("its categories must be strings or numbers, and be spelled differently")
    cells = Cells("text", column.cat.codes.to_numpy(np.int32).copy(), labels)
    return cells, {"categories": categories, "ordered": bool(column.cat.ordered)}


def _ticks_a_second(dtype: np.dtype[Any]) -> int:
    return int(np.timedelta64(1, "s") // np.timedelta64(1, np.datetime_data(dtype)[0]))


def _pack_times(times: Array, offsets: Array | int) -> Array:
    ticks, per_second = times.view(np.int64), _ticks_a_second(times.dtype)
    block = np.empty((len(times), 3), np.int64)
    block[:, 0] = seconds = ticks // per_second
    block[:, 1] = (ticks - seconds * per_second) * (_BILLION // per_second)
    block[:, 2] = offsets
    block[ticks == _NO_TIME, 0] = _NO_TIME
    return block


def _pack_durations(durations: Array) -> Cells:
    """Gives seconds, or if a float64 cannot hold those, the type's own ticks as text."""
    ticks, missing = durations.view(np.int64), np.isnat(durations)
    seconds = np.where(missing, np.nan, ticks / _ticks_a_second(durations.dtype))
    if np.abs(ticks[~missing]).max(initial=0) < 1 << 62:
        if np.array_equal(_unpack_durations(seconds, durations.dtype).view(np.int64), ticks):
            return Cells("numbers", seconds)
    return _pack_text(pd.Series(ticks.astype(str), dtype=object).mask(missing))


def _unpack_durations(seconds: Array, dtype: np.dtype[Any]) -> Array:
    ticks: Array = np.rint(seconds * _ticks_a_second(dtype))
    return ticks.astype(dtype)


def _name_zone(zone: datetime.tzinfo) -> str | float:
    offset = zone.utcoffset(None)
    if name := getattr(zone, "key", None) or getattr(zone, "zone", None):
        return str(name)
    if offset is None:
        raise TypeError(f"its time zone {zone} has no name: convert it to one from zoneinfo")
    return offset.total_seconds() or "UTC"


def unpack(type: str, block: Array, labels: list[str], kind: Kind | None) -> Any:
    """Returns a column's values. With no kind they are as pandas would read them from CSV, but for parsed times."""
    if type == "text":
        return _unpack_text(block.view(np.int32), labels, kind)
    if type not in ("numbers", "whole"):
        return _unpack_times(type, block.view(np.int64).reshape(-1, 3), kind or {})
    numbers = block.view(np.float64)
    if kind is None:
        fits = type == "whole" and (np.abs(numbers) <= MAX_WHOLE).all() and (numbers == np.rint(numbers)).all()
        return numbers.astype(np.int64) if fits else numbers
    dtype = _type_of(kind)
    if dtype.kind == "m":
        return _unpack_durations(numbers, dtype)
    if dtype.kind in "biu":
        missing = np.isnan(numbers)
        plain = np.dtype(getattr(dtype, "numpy_dtype", dtype))
        whole = np.rint(np.where(missing, 0, numbers))
        whole = (whole if dtype.kind == "b" else clip(whole, plain)).astype(plain)
        if isinstance(dtype, np.dtype) and not missing.any():
            return whole
        masked = pd.arrays.BooleanArray if dtype.kind == "b" else pd.arrays.IntegerArray
        return masked(whole.astype(plain.newbyteorder("=")), missing)  # salvage leaves gaps in any column
    return numbers.astype(dtype, copy=False) if isinstance(dtype, np.dtype) else pd.array(numbers, dtype)


def _type_of(kind: Kind) -> Any:
    name = kind["dtype"]
    return pd.api.types.pandas_dtype(name) if name == "object" or _NULLABLE.fullmatch(name) else type_named(name)


def _unpack_text(codes: Array, labels: list[str], kind: Kind | None) -> Any:
    if kind is None:
        if set(labels) <= {"True", "False"} and codes.min(initial=0) == 0 and labels:
            return np.array([label == "True" for label in labels])[codes]
        kind = {"dtype": "object"}
    if "categories" in kind:
        numbering = {str(category): i for i, category in enumerate(kind["categories"])}
        codes = np.array([*(numbering[label] for label in labels), -1])[codes]
        return pd.Categorical.from_codes(codes, kind["categories"], kind["ordered"])
    dtype = _type_of(kind)
    if dtype.kind == "m":
        return np.array([*map(int, labels), _NO_TIME], np.int64)[codes].view(dtype)
    if dtype.kind in "iu":
        whole = np.array([*map(int, labels), 0], getattr(dtype, "numpy_dtype", dtype))[codes]
        missing = codes < 0
        return whole if isinstance(dtype, np.dtype) and not missing.any() else pd.arrays.IntegerArray(whole, missing)
    texts = np.array([*labels, np.nan], object)[codes]
    return texts if isinstance(dtype, np.dtype) else pd.array(texts, dtype)


def _unpack_times(type: str, times: Array, kind: Kind) -> Any:
    missing = times[:, 0] == _NO_TIME
    whole, billionths = np.where(missing, 0, times[:, 0]), times[:, 1]
    if type == "ticks":
        if billionths.any():
            return np.where(missing, np.nan, whole + billionths / _BILLION)
        return pd.arrays.IntegerArray(whole, missing) if missing.any() else whole
    in_range = np.abs(whole).max(initial=0) < np.iinfo(np.int64).max // _BILLION
    name = ("<m8" if type == "elapsed" else "<M8") + ("[ns]" if in_range else "[us]")
    dtype = type_named(kind.get("dtype", name))
    per_second = _ticks_a_second(dtype)
    ticks = whole * per_second + (billionths if per_second == _BILLION else billionths // (_BILLION // per_second))
    ticks[missing] = _NO_TIME
    values = ticks.view(dtype)
    if per_second != _BILLION and pd.__version__.startswith("1.") and not in_range:  # it has nanoseconds alone
        return values.astype(object)
    if type != "zoned":
        return values
    zone: object = kind.get("zone", "UTC")
    if isinstance(zone, (int, float)):
        zone = datetime.timezone(datetime.timedelta(seconds=zone))
    elif not _ZONE.fullmatch(str(zone)):  # pandas would open a file that it names
        raise ValueError(f"unknown time zone {zone!r}")
    elif kind.get("zoneinfo"):
        zone = zoneinfo.ZoneInfo(str(zone))
    return pd.DatetimeIndex(values).tz_localize("UTC").tz_convert(zone).array
