"""What Python writes, `decoder` reads, and what `encoder` writes, Python reads."""

import warnings
import wave as wav

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import nutc


def test_audio_is_the_stream_that_the_encoder_writes(run, tmp_path, wave):
    array = (9000 * wave(9000, 2)).astype("<i2")
    with wav.open(str(tmp_path / "a.wav"), "wb") as file:
        file.setparams((2, 2, 8000, 0, "NONE", ""))
        file.writeframes(array.tobytes())
    run("encoder", "a.wav", "--snr", 30)
    assert nutc.encode(array, rate=8000, snr=30) == (tmp_path / "a.nutc").read_bytes()
    assert np.array_equal(nutc.read(tmp_path / "a.wav", start=0.5, duration=0.25).samples, array[4000:6000])


@pytest.mark.parametrize("dtype", ["?", "i1", "u1", "u2", ">i4", "u4", "i8", "f2", "f4", "f8"])
@pytest.mark.parametrize("rate, ending", [(8000, "wav"), (0.25, "csv"), (None, "csv"), (2e9, "csv")])
def test_an_array_decodes_to_its_own_values_with_no_warning(run, tmp_path, wave, dtype, rate, ending):
    array = (60 + 60 * wave(50, 2, 2)).astype(dtype)
    nutc.write(tmp_path / "a.nutc", array, rate=rate)
    assert "warning" not in run("decoder", "a.nutc")
    path = tmp_path / f"a.{ending}"
    values = nutc.read(path).samples if ending == "wav" else pd.read_csv(path, index_col=0).to_numpy()
    np.testing.assert_allclose(values, array.reshape(50, 4), rtol=1e-7)


@pytest.mark.parametrize("array", [
    np.ma.masked_equal(np.int16([1, 2, 3]), 2), np.array([1, np.nan]), np.array([2**40, 1]), np.array([2**60, 1]),
    np.complex64([1j, 2]), np.zeros((0, 2), "u2"), np.zeros((3, 1000), "f4"),
])
def test_odd_arrays_decode_with_no_warning(run, tmp_path, array):
    nutc.write(tmp_path / "a.nutc", array, rate=8000)
    assert "warning" not in run("decoder", "a.nutc")


def test_a_table_decodes_to_the_csv_that_pandas_would_write(run, tmp_path):
    table = pd.DataFrame(
        {"level": [1.5, np.nan, -0.25], "state": ["a,b", None, 'say "hi"'], "n": [1, 2, 2**60]},
        pd.date_range("2024-03-31 01:00", periods=3, freq="30min", tz="Europe/Berlin", name="time"),
    )
    nutc.write(tmp_path / "t.nutc", table)
    assert "warning" not in run("decoder", "t.nutc")
    assert (tmp_path / "t.csv").read_text() == table.to_csv()


def test_a_csv_file_opens_with_its_times_and_text(run, tmp_path):
    (tmp_path / "t.csv").write_bytes(
        b"Logger 7\r\nn;Datum;Zeit;Zustand;T \xb0C;ok\r\n1;30.03.2024;10:00:00;\"a;b\";1,5;True\r\n"
        b"2;30.03.2024;10:00:10;;ERR;False\r\n# restart\r\n3;30.03.2024;10:00:20;gr\xfcn;2,25;True\r\n"
    )
    run("encoder", "t.csv")
    assert_frame_equal(nutc.read(tmp_path / "t.nutc").samples, pd.DataFrame(
        {"n": [1, 2, 3], "Zustand": ["a;b", np.nan, "grün"], "T °C": [1.5, np.nan, 2.25], "ok": [True, False, True]},
        pd.DatetimeIndex([f"2024-03-30 10:00:{s}0" for s in range(3)], name="Datum Zeit"),
    ))


@pytest.mark.parametrize("times, index", [
    (["0.5", "1.0", "1.5"], pd.Index([0.5, 1, 1.5])),
    ([f"170000000{i}000000001" for i in range(3)], pd.Index([1700000000000000001 + i * 10**9 for i in range(3)])),
    (["23:59:58.5", "23:59:59.0", "23:59:59.5"], pd.to_timedelta([86398.5, 86399, 86399.5], "s")),
    (["2024-10-27T02:30+02:00", "2024-10-27T02:00+01:00", "2024-10-27T02:30+01:00"],
     pd.to_datetime(["2024-10-27T00:30Z", "2024-10-27T01:00Z", "2024-10-27T01:30Z"])),
    (["1500-01-01", "1500-01-02", "1500-01-03"], pd.Index(np.arange("1500-01-01", "1500-01-04", dtype="M8[D]")
                                                          .astype("M8[us]").astype(object))),
])
def test_each_form_of_time_is_the_index(run, tmp_path, times, index):
    (tmp_path / "t.csv").write_text("time,x\n" + "".join(f"{time},1.5\n" for time in times))
    run("encoder", "t.csv")
    assert nutc.read(tmp_path / "t.nutc").samples.index.tolist() == index.tolist()


def edf(onsets):
    """Returns a recording with records of 1 s, which have 4 samples of ECG, 2 of temperature and an annotation."""
    fields = [
        (8, 0), (80, "X X X X"), (80, "Startdate X X X X"), (8, "01.01.24"), (8, "10.00.00"), (8, 1024),
        (44, "EDF+C" if onsets[-1] - onsets[0] == len(onsets) - 1 else "EDF+D"), (8, len(onsets)), (8, 1), (4, 3),
        (16, "ECG", "Temp", "EDF Annotations"), (80, "", "", ""), (8, "mV", "degC", ""), (8, -1, 30, -1), (8, 1, 40, 1),
        (8, -100, 0, -32768), (8, 100, 100, 32767), (80, "", "", ""), (8, 4, 2, 20), (32, "", "", ""),
    ]
    return "".join(str(value).ljust(width) for width, *values in fields for value in values).encode() + b"".join(
        np.array([i, 10, 20, 30, 50, 60], "<i2").tobytes()
        + f"+{onset}\x14\x14\0+{onset}\x152\x14beat {i}\x14\0".encode().ljust(40, b"\0")
        for i, onset in enumerate(onsets)
    )


@pytest.mark.parametrize("onsets", [[0, 1, 2], [0, 1, 60], [0.5, 1.5, 2.5]])
def test_a_recording_opens_in_its_units(run, tmp_path, onsets):
    (tmp_path / "r.edf").write_bytes(edf(onsets))
    run("encoder", "r.edf")
    want = pd.DataFrame(
        {"ECG": [x for i in range(3) for x in (i / 100, 0.1, 0.2, 0.3)], "Temp": [35, np.nan, 36, np.nan] * 3},
        pd.Index(np.add.outer(onsets, [0, 0.25, 0.5, 0.75]).ravel(), name="time_s"),
    )
    for name in "r.nutc", "r.edf":
        signal = nutc.read(tmp_path / name)
        assert_frame_equal(signal.samples, want)
        assert signal.channels == [("ECG", 4, "mV"), ("Temp", 2, "degC")]
        assert signal.annotations == [(onset, 2, f"beat {i}") for i, onset in enumerate(onsets)]
    part = nutc.read(tmp_path / "r.nutc", start=onsets[2] - onsets[0] + 0.25, duration=0.5)
    assert_frame_equal(part.samples, want.iloc[9:11])


def test_every_stored_stream_opens(streams):
    assert len(streams) > 10
    for path in streams:
        signal = nutc.read(path)
        assert len(signal.samples) == signal.frames <= nutc.info(path).frames, path
        assert signal.frames > 0 or "empty" in path.name or "no-record" in path.name


def test_the_shared_tables_are_what_pandas_reads(run, tmp_path, shared):
    for name in "field/imu-fusion.csv", "inputs/long-table.csv", "inputs/pandas-bool.csv", "inputs/meter.csv":
        run("encoder", shared / name, "-f", "-o", "t.nutc")
        got = nutc.read(tmp_path / "t.nutc").samples
        want = pd.read_csv(shared / name, float_precision="round_trip", na_values=["unavailable", -9999])
        assert_frame_equal(got.reset_index(drop=True), want[got.columns], check_exact=True)


def test_a_table_that_was_read_can_be_written(shared):
    for path in [*shared.glob("inputs/*.csv"), *shared.glob("inputs/*.dat"), *shared.glob("inputs/*.lvm")]:
        with warnings.catch_warnings(action="ignore", category=nutc.NutcWarning):
            table = nutc.read(path).samples
        assert len(table) > 0
        assert_frame_equal(nutc.decode(nutc.encode(table)).samples, table, check_exact=True)
