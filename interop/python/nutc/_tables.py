"""Turns DataFrames into the codec's tables, and back. Importing this imports pandas."""

import contextlib
import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypedDict

import numpy as np
import pandas as pd

from . import _columns
from ._errors import OptionsError
from ._native import Array, Reply, to_json


class Form(TypedDict, total=False):
    """What a DataFrame has besides its cells. The levels of its index are stored as the first columns."""

    names: list[Any]
    kinds: list[_columns.Kind]
    levels: int
    range: list[Any]  # the start, step and name of an index that is not stored
    freq: str
    header: list[Any]  # the names of the levels of the columns
    series: bool  # it is a Series


@dataclass
class Packed:
    """A table as the library takes it."""

    request: dict[str, object]
    blocks: list[Array]
    form: Form
    channels: list[int]  # the column of each
    free: list[int]  # the columns that may change
    sensors: list[int]  # the column that names the series, if any does

    def find(self, name: Hashable) -> list[int]:
        """Returns the columns that have a name."""
        names = self.form["names"]
        found = [i for i in range(self.form["levels"], len(names)) if names[i] == name]
        if not found:
            raise OptionsError(f"there is no column {name!r}, only {names[self.form['levels']:]}")
        return found


def pack(
    table: pd.DataFrame | pd.Series, rate: float | None, series: Hashable = None, exact: Sequence[Hashable] = (),
) -> Packed:
    form: Form = {}
    if isinstance(table, pd.Series):
        header, form["series"] = pd.Index([table.name], object, tupleize_cols=False), True
        table = table.to_frame(0).set_axis(header, axis=1)
    names, index = table.columns.tolist(), table.index
    packs = [_pack_column(f"column {name!r}", table.iloc[:, i]) for i, name in enumerate(names)]
    if isinstance(index, pd.RangeIndex) and any(cells.type != "text" for cells, _ in packs):
        form["range"], form["levels"] = [index.start, index.step, index.name], 0
    else:
        levels = [_pack_column("the index", pd.Series(index.get_level_values(i))) for i in range(index.nlevels)]
        packs, names, form["levels"] = levels + packs, [*index.names, *names], index.nlevels
    with contextlib.suppress(ValueError):  # not every frequency has a name
        if getattr(index, "freq", None) is not None and pd.tseries.frequencies.to_offset(index.freqstr) == index.freq:
            form["freq"] = index.freqstr
    if list(table.columns.names) != [None]:
        form["header"] = list(table.columns.names)
    form["names"], form["kinds"] = names, [kind for _, kind in packs]
    try:
        attachment = to_json({"table": form})
    except (TypeError, OptionsError) as error:
        raise TypeError(f"the table's names and categories must be strings or finite numbers: {error}") from None
    cells = [cells for cells, _ in packs]
    if all(c.type == "text" for c in cells):  # a signal needs a channel
        cells.append(_columns.Cells("whole", np.arange(len(table), dtype=float)))

    time = _choose_time(cells, form)
    numeric = [i for i, c in enumerate(cells) if c.type != "text"]
    packed = Packed({}, [c.block for c in cells], form, sorted(numeric, key=lambda i: i != time), [], [])
    fixed = {i for name in ([exact] if isinstance(exact, str) else exact) for i in packed.find(name)}
    packed.free = [i for i in numeric if i >= form["levels"] and not cells[i].exact and i not in fixed]
    packed.sensors = [] if series is None else packed.find(series)
    columns = [
        {"name": _heading(name, i == time), "type": c.type, "labels": c.labels,
         "time": i == time, "series": i in packed.sensors, "exact": i not in packed.free}
        for i, (name, c) in enumerate(zip([*names, "row"], cells))
    ]
    if rate is None:
        rate = 1 if time is None else _rate_of(cells[time].block)
    packed.request = {
        "table": {"rate": rate, "rows": len(table), "columns": columns},
        "kind": "csv", "attachment": attachment,
    }
    return packed


def _pack_column(what: str, column: pd.Series) -> tuple[_columns.Cells, _columns.Kind]:
    try:
        return _columns.pack(column)
    except TypeError as error:
        raise TypeError(f"{what} cannot be stored: {error}") from None


def _heading(name: Hashable, is_time: bool) -> str:
    if name is None:
        return "time" if is_time else "unnamed"
    return " ".join(map(str, name)) if isinstance(name, tuple) else str(name)


def _choose_time(cells: list[_columns.Cells], form: Form) -> int | None:
    """Takes an index of dates, durations or floats, or else a column of dates, or else an index of integers."""
    dates = [i for i, c in enumerate(cells) if c.type in ("dates", "zoned")]
    index = cells[0].type if form["levels"] == 1 else ""
    if index == "numbers" or index == "whole" and not dates:
        return 0
    return dates[0] if dates else None


def _rate_of(times: Array) -> float:
    """Returns the rate of the usual step in the first rows."""
    times = times[:2000]
    if times.ndim == 2:
        times = times[times[:, 0] != np.iinfo(np.int64).min]
        times = (times[:, 0] - times[:1, 0]) + times[:, 1] / 1e9
    steps = np.diff(np.unique(times[np.abs(times) < 1e300]))
    steps = np.sort(steps[steps > 1e-300])
    if not len(steps):
        return 1
    step = steps[(len(steps) - 1) // 2]
    step = float(steps[np.abs(steps - step) < step / 100].mean())
    return float(f"{1 / step:.7g}") if step < 1 else 1 / float(f"{step:.7g}")


def bounds(packed: Packed, max_error: float | Mapping[Hashable, float]) -> list[float]:
    """Returns a bound for each channel.

    A table's bounds hold in decimal arithmetic, and in float64. A little is taken off each, so that it also
    holds when the user subtracts floats of the column's own type.
    """
    if isinstance(max_error, (Sequence, np.ndarray)):
        raise OptionsError("for a table, max_error is a number, or a mapping from the names of columns to numbers")
    if not isinstance(max_error, Mapping):
        each = dict.fromkeys(packed.free, max_error)
    else:
        each = {i: bound for name, bound in max_error.items() for i in packed.find(name)}
    for i, bound in each.items():
        if not 0 <= bound < np.inf:
            raise OptionsError(f"max_error must be a number from 0 up, not {bound}")
        if i not in packed.free:
            if bound > 0:
                raise OptionsError(f"column {packed.form['names'][i]!r} is always exact, so it takes no max_error")
        elif (dtype := np.dtype(packed.form["kinds"][i]["dtype"].lower())).kind == "f":
            sizes = np.abs(packed.blocks[i])
            peak = float(sizes.max(initial=0, where=sizes < np.inf))
            each[i] = max(0, bound - 2 * float(np.finfo(dtype).eps) * (peak + bound))
        else:
            each[i] = bound // 1
    return [each.get(i, 0) for i in packed.channels]


def snr(packed: Packed, decibels: float, segmental: bool) -> float:
    """Returns an SNR that is still met once the decoded values of float32 columns are rounded to that type.

    Rounding adds at most one unit in the last place to an error, and never more than doubles it.
    """
    share = 0.0  # of the noise's amplitude, that is left for rounding
    for i in packed.free:
        if np.dtype(packed.form["kinds"][i]["dtype"].lower()).str[1:] == "f4" and 0 <= decibels <= 300:
            values = pd.Series(np.where(np.isfinite(packed.blocks[i]), packed.blocks[i], np.nan))
            groups = values.groupby(packed.blocks[packed.sensors[0]]) if packed.sensors else values
            spreads = np.atleast_1d(groups.std(ddof=0))
            noise = spreads.min(initial=np.inf, where=spreads > 0) * 10 ** (-decibels / 20)
            share = max(share, 0.5 if segmental else min(0.5, np.nan_to_num(values.abs().max()) * 2**-23 / noise))
    return min(300, decibels + math.ceil(-2000 * math.log10(1 - share)) / 100) if share else decibels


def unpack(reply: Reply, blocks: list[Array], form: Form | None) -> pd.DataFrame | pd.Series:
    """Is the reverse of `pack`. With no form, the table's time is its index."""
    columns = reply["columns"]
    if form is None:
        order = sorted(range(len(columns)), key=lambda i: not columns[i]["time"])
        columns, blocks = [columns[i] for i in order], [blocks[i] for i in order]
        form = {"names": [c["name"] for c in columns], "levels": int(columns[0]["time"])}
    names, levels = [_hashable(name) for name in form["names"]], form["levels"]
    kinds = dict(enumerate(form.get("kinds", ())))
    values = [
        _columns.unpack(columns[i]["type"], blocks[i], columns[i].get("labels", []), kinds.get(i))
        for i in range(len(names))
    ]

    index = _index(values[:levels], names[:levels], form, reply["start"], len(values[0]))
    table = pd.DataFrame(dict(enumerate(values[levels:])), index=pd.RangeIndex(len(index)), copy=False)
    table.index = index
    if form.get("series"):
        return table[0].rename(names[-1])
    header = [_hashable(name) for name in form.get("header", [None])]
    if len(header) > 1:
        table.columns = pd.MultiIndex.from_tuples(names[levels:], names=header)
    else:
        table.columns = pd.Index(names[levels:], name=header[0], tupleize_cols=False)
    return table


def _index(levels: list[Any], names: list[Hashable], form: Form, first: int, rows: int) -> pd.Index:
    if not levels:
        start, step, name = form.get("range", [0, 1, None])
        return pd.RangeIndex(start + first * step, start + (first + rows) * step, step, name=_hashable(name))
    if len(levels) > 1:
        return pd.MultiIndex.from_arrays(levels, names=names)
    index = pd.Index(levels[0], levels[0].dtype, name=names[0])
    if "freq" in form:
        with contextlib.suppress(ValueError):  # salvage has left gaps, or streams were joined
            index.freq = form["freq"]
    return index


def _hashable(name: Any) -> Hashable:
    """Undoes what JSON does to a tuple."""
    return tuple(map(_hashable, name)) if isinstance(name, list) else name  # type: ignore[no-any-return]
