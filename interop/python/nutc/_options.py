"""The keyword arguments of the package's functions. Most are the programs' flags, with _ for -."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, Literal, TypedDict


class SignalOptions(TypedDict, total=False):
    rate: float | None
    """Frames a second. By default it is what a table's times show, or else 1."""
    axis: int
    """The axis of an array that is time. By default it is the first."""
    series: Hashable
    """The column of text that names each row's sensor, in a long table."""
    exact: Sequence[Hashable]
    """Columns of numbers to leave as they are."""


class EncodeOptions(SignalOptions, total=False):
    """At most one target, and how to reach it. With no target, nothing is lost."""

    snr: float | None
    seg_snr: float | None
    max_error: float | Sequence[float] | Mapping[Any, float] | None
    """One bound, one for each channel of an array, or some by a table's column names."""
    bitrate: float | None
    """Kilobits a second."""
    lossless: bool
    threshold: float | None
    adaptive_threshold: float | None
    beat_bits: int | None

    sample_bits: int | None
    """The width of an array's integers, such as 24, if it is less than their type's."""
    tune: Literal["listening"] | None
    mode: Literal["residual", "flagged", "adpcm", "g726", "pcm"] | None
    preset: Literal["default", "better", "best"] | None
    predictor: Literal["lattice", "kalman-rls", "rls"] | None
    order: int | None
    forgetting: float | None
    bits: int | None
    law: Literal["mulaw", "alaw", "linear"] | None
    packing: Literal["entropy", "fixed"] | None
    threads: int | None


class RepairOptions(SignalOptions, total=False):
    method: str | None
    order: int | None
    model: Mapping[str, object] | None
    """A state-space model, with the keys of a model file: A, B, C, Q, R and so on."""
    input: Hashable
    """The channel or column that drives the others."""


class FillOptions(RepairOptions, total=False):
    max_gap: int | None
    """Leave gaps of more frames than this."""
    add_rows: bool
    declip: bool
    causal: bool
    forgetting: float | None


class SmoothOptions(RepairOptions, total=False):
    fill: bool
    window: int | None
    sections: Sequence[int] | None
    stiffness: float | None


def given(function: str, options: Mapping[str, object], known: type) -> dict[str, Any]:
    """Returns the options that are not None, and refuses those that are not known."""
    for name in options:
        if name not in known.__annotations__:
            raise TypeError(f"{function}() got an unexpected keyword argument {name!r}")
    return {name: value for name, value in options.items() if value is not None}
