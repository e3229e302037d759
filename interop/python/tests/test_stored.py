"""What an earlier release wrote must come back as the same object. Each key of the attachment has a stream here.

None is ever made again. To store a new one, add it below, run this file as a program, and then give it a hash with
`go test ./interop -run Stored -store`.
"""

import datetime
import zoneinfo
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import nutc
from nutc.codec import Nutc

FOLDER = Path(__file__).resolve().parents[3] / "testdata/streams/python"

COUNTS = np.arange(24).reshape(2, 3, 4)
HOURS = pd.date_range("2024-03-31 01:30", periods=2, freq="60min", tz="Europe/Berlin", name="time")
TWO_LEVELS = pd.MultiIndex.from_tuples([("a", 1), ("b", 2)], names=["site", "probe"])

# Each is an object, and the keywords that it was encoded with or else its Zarr codec.
STORED = {
    "axis": (COUNTS.astype(">u2"), {"axis": 2}),
    "words": (np.array([-2**62, 1, 2**60 + 1]), {}),
    "whole": (np.array([2**40, 1, -2**40]), {}),
    "masked": (np.ma.MaskedArray(np.int8([1, 2, 3]), [False, True, False]), {}),
    "complex": (np.complex64([1 + 2j, -0.5j]), {}),
    "dates": (np.array(["2024-03-01", "NaT"], "datetime64[D]"), {}),
    "scalar": (np.array(True), {}),
    "chunk": (np.asfortranarray(np.where(COUNTS % 5, COUNTS, -9999).astype("f4")), Nutc(fill_value=-9999)),
    "zoned": (pd.DataFrame({"level": [1.5, np.nan], "state": ["idle", "busy"]}, HOURS), {}),
    "series": (pd.Series(np.float32([0.5, 2]), pd.RangeIndex(10, 20, 5, name="n"), name="flow"), {}),
    "levels": (pd.DataFrame(np.int16([[1, 2], [3, 4]]), TWO_LEVELS, TWO_LEVELS), {}),
    "kinds": (pd.DataFrame({
        "ordered": pd.Categorical(["low", None], ["low", "high"], ordered=True),
        "nullable": pd.array([None, 7], "Int32"),
        "string": pd.array(["", None], "string"),
        "offset": HOURS.tz_convert(datetime.timezone(datetime.timedelta(hours=5.5))),
        "zoneinfo": HOURS.tz_convert(zoneinfo.ZoneInfo("America/New_York")),
        "flag": [True, False],
        "wide": [2**62 + 1, -1],
        "wait": pd.to_timedelta(["1.5s", None]),
        "when": pd.to_datetime(["2024-03-01 10:00:00.000000001", None]),
    }), {}),
}


@pytest.mark.parametrize("name", STORED)
def test_a_stored_stream_gives_its_object(name):
    want, got = STORED[name][0], nutc.read(FOLDER / f"{name}.nutc").samples
    assert type(got) is type(want)
    if isinstance(want, pd.DataFrame):
        pd.testing.assert_frame_equal(got, want, check_exact=True, check_index_type=True)
    elif isinstance(want, pd.Series):
        pd.testing.assert_series_equal(got, want, check_exact=True, check_index_type=True)
    else:
        assert (got.dtype, got.shape, got.strides) == (want.dtype, want.shape, want.strides)
        assert got.tolist() == want.tolist()


if __name__ == "__main__":
    for name, (samples, how) in STORED.items():
        if not (path := FOLDER / f"{name}.nutc").exists():
            path.write_bytes(how.encode(samples) if isinstance(how, Nutc) else nutc.encode(samples, **how))
