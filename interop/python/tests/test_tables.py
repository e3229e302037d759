import datetime
import zoneinfo

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal, assert_series_equal

import nutc

COLUMNS = {
    "floats": [0.1, np.nan, -np.inf, 1e300], "single": np.float32([0.1, 2, np.nan, 3e38]),
    "half": np.float16([0.1, 2, 3, 4]), "small": np.uint8([0, 255, 3, 4]), "whole": [-9999, 0, 5, 2**52],
    "serial": [2**63 - 1, -2**63, 0, 1], "unsigned": np.uint64([2**64 - 1, 0, 1, 2]), "flag": [True, False, True, True],
    "Int": pd.array([1, None, 3, 4], "Int16"), "Serial": pd.array([2**60 + 1, None, 3, 4], "Int64"),
    "Flag": pd.array([True, None, False, True]), "Float": pd.array([1.5, None, 2, 3], "Float32"),
    "text": ["", np.nan, ' a,"b"\r\n', "é\0\U0001f600"], "edges": [" x", "'y'", "NaN", "z\t"], "digits": list("0071"),
    "string": pd.array(["a", None, "", "True"], "string"), "void": np.full(4, np.nan, object),
    "kind": pd.Categorical(["b", None, "a,", "b"], ["c", "b", "a,"], ordered=True),
    "code": pd.Categorical([3, 1, 1, 3]),
    "date": pd.to_datetime([None, "1677-09-22 00:00:00.000000001", "2262-04-10 23:59:59.999999999",
                            "1970-01-01 00:00:00.000000000"]),
    "zoned": pd.date_range("2024-10-27 01:30", periods=4, freq="30min", tz="Europe/Berlin"),
    "offset": pd.date_range("2024", periods=4, tz=datetime.timezone(datetime.timedelta(hours=-3.5))),
    "old": pd.date_range("1880", periods=4, freq="9000D", tz=zoneinfo.ZoneInfo("Europe/Amsterdam")),
    "span": pd.to_timedelta([-1, None, 1500, 10**14]), "long span": pd.to_timedelta([2**62 + 1, -3, 0, "NaT"]),
    " odd,\n\"name\"": [1, 2, 3, 4], 7: [1, 2, 3, 4], ("a", 1): [1, 2, 3, 4],
}
INDEXES = [
    pd.RangeIndex(4), pd.RangeIndex(10, 2, -2, name="n"), pd.Index([5, 5, 1, 9]), pd.Index([0.1, 0.2, np.nan, 0.3]),
    pd.Index(list("abca"), name="id"), pd.date_range("2024-03-31", periods=4, freq="6H", tz="Europe/London", name="t"),
    pd.date_range("2024", periods=4, freq="MS"), pd.timedelta_range(0, periods=4, freq="4ms"),
    pd.MultiIndex.from_product([["a", "b"], pd.date_range("2024", periods=2)], names=["sensor", None]),
    pd.CategoricalIndex(list("abab")),
]


def through(table, **options):
    return nutc.decode(nutc.encode(table, **options)).samples


@pytest.fixture
def log(wave):
    return pd.DataFrame({
        "level": wave(3000).round(3), "single": (500 + wave(3000, 2)[:, 1]).astype("f4"),
        "count": (120 * wave(3000) + 120).astype("u1"), "id": np.arange(3000) % 7, "on": wave(3000) > 0,
        "state": np.where(wave(3000) > 0, "busy", "idle"),
    }, pd.date_range("2024-03-30", periods=3000, freq="min", tz="Europe/Berlin", name="time"))


@pytest.mark.parametrize("name", COLUMNS, ids=str)
@pytest.mark.parametrize("rows", [0, 4])
def test_each_type_of_column_comes_back(name, rows):
    column = pd.Series(COLUMNS[name], name=name)[:rows]
    assert_series_equal(through(column), column, check_exact=True)


@pytest.mark.parametrize("index", INDEXES, ids=lambda index: type(index).__name__)
def test_each_type_of_index_comes_back(index):
    table = pd.DataFrame(COLUMNS).set_axis(index)
    assert_frame_equal(through(table), table, check_exact=True, check_index_type=True)
    assert_frame_equal(through(table[["text"]]), table[["text"]])


@pytest.mark.parametrize("table", [
    pd.DataFrame(), pd.DataFrame(index=[1, 2]), pd.DataFrame(np.eye(3)), pd.DataFrame(np.eye(2), columns=["a", "a"]),
    pd.DataFrame(np.eye(2), columns=pd.MultiIndex.from_tuples([("a", 1), ("a", 2)], names=["x", None])),
    pd.DataFrame(np.eye(2), columns=pd.Index(["", "b"], name="sensor")),
])
def test_odd_headers_come_back(table):
    assert_frame_equal(through(table), table)


def test_a_bound_holds_in_each_columns_own_arithmetic(log):
    bounds = {"level": 0.01, "single": 0.001, "count": 4.5}
    back = through(log, max_error=bounds)
    for name, bound in bounds.items():
        assert 0.8 * bound <= (back[name].astype(float) - log[name]).abs().max() <= bound
    assert_frame_equal(back.drop(columns=list(bounds)), log.drop(columns=list(bounds)), check_exact=True)
    assert_series_equal(back.dtypes, log.dtypes)


@pytest.mark.parametrize("target", [20, 40, 70, 85])
def test_an_snr_holds_for_each_column_but_the_exact_ones(log, target):
    back = through(log, snr=target, exact=["id"])
    for name in "level", "single", "count":
        x = log[name].astype(float)
        assert ((back[name] - x) ** 2).sum() <= ((x - x.mean()) ** 2).sum() / 10 ** (target / 10)
    assert target > 40 or not back["level"].equals(log["level"])
    assert_frame_equal(back[["id", "on", "state"]], log[["id", "on", "state"]])


@pytest.mark.parametrize("level", [0, 1, 500, 1e5])
def test_an_snr_holds_near_the_resolution_of_float32(wave, level):
    column = pd.Series(level + wave(1000), dtype="f4")
    x = column.astype(float)
    for target in range(20, 150, 5):
        assert ((through(column, snr=target) - x) ** 2).mean() <= x.var(ddof=0) / 10 ** (target / 10)


@pytest.mark.parametrize("dtype", ["f8", "i8"])
def test_an_index_of_numbers_is_the_time(dtype):
    column = pd.Series(range(9), np.arange(100, 118, 2).astype(dtype))
    assert_series_equal(nutc.decode(nutc.encode(column), start="102", duration=4).samples, column.iloc[1:3])


def test_a_frequency_with_no_name_is_dropped():
    column = pd.Series([1, 2], pd.date_range("2024", periods=2, freq=pd.DateOffset(months=1, days=2)))
    assert_series_equal(through(column), column, check_freq=False)


@pytest.mark.parametrize("start", [
    "2024-03-31T03:00", "2024-03-31T01:00Z", datetime.datetime(2024, 3, 31, 3), np.datetime64("2024-03-31T03:00"),
    pd.Timestamp("2024-03-31 03:00", tz="Europe/Berlin"), 26 * 3600, datetime.timedelta(hours=26),
])
def test_a_range_goes_by_the_clock_or_from_the_start(log, start):
    signal = nutc.decode(nutc.encode(log), start=start, duration=pd.Timedelta("2h"))
    assert_frame_equal(signal.samples, log.loc["2024-03-31 03:00":"2024-03-31 04:59"])
    assert (signal.rate, signal.frames) == (1 / 60, 120)


def test_a_range_keeps_its_row_numbers(log):
    table = log.reset_index(drop=True)
    assert_frame_equal(nutc.decode(nutc.encode(table, rate=10), start=5, duration=1).samples, table[50:60])


def test_naming_the_series_makes_a_long_table_smaller(wave):
    order = np.random.default_rng(1).integers(0, 4, 4000)
    values = np.empty(4000)
    for i in range(4):
        values[order == i] = (wave(4000, 4)[:np.sum(order == i), i] + 100 * i).round(2)
    table = pd.DataFrame({"sensor": np.array(["a", "b,", "", "d"])[order], "value": values})
    assert_frame_equal(through(table, series="sensor"), table)
    assert len(nutc.encode(table, series="sensor")) < 0.7 * len(nutc.encode(table))


@pytest.mark.parametrize("column, options, error, words", [
    ([1, "a"], {}, TypeError, "'x' cannot be stored: it holds int"), ([1j], {}, TypeError, "complex"),
    (pd.period_range("2024", periods=2), {}, TypeError, "period"), (pd.cut([1, 2], 2), {}, TypeError, "categories"),
    (["\ud800"], {}, ValueError, "surrogate"), ([1], {"max_error": {"y": 1}}, nutc.OptionsError, "no column 'y'"),
    (["a"], {"max_error": {"x": 1}}, nutc.OptionsError, "always exact"), ([1], {"series": "x"}, nutc.Error, "series"),
    ([1.0], {"max_error": -1}, nutc.OptionsError, "from 0 up"), ([1], {"axis": 1}, nutc.OptionsError, "a table"),
])
def test_mistakes_are_named(column, options, error, words):
    with pytest.raises(error, match=words):
        nutc.encode(pd.DataFrame({"x": column}), **options)
