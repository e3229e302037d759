import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import nutc


def rms(x):
    return np.sqrt(np.mean(np.square(x, dtype=float)))


@pytest.mark.parametrize("options", [{}, {"rate": 8000}, {"method": "lattice", "order": 8}, {"causal": True}])
def test_fill_estimates_only_what_is_missing(wave, options):
    whole = wave(2000, 2).astype("f4")
    gappy = whole.copy()
    gappy[1000:1005, 0] = np.nan
    filled = nutc.fill(gappy, **options)
    assert filled.dtype == whole.dtype and np.isnan(gappy).sum() == 5
    assert np.array_equal(filled[~np.isnan(gappy)], whole[~np.isnan(gappy)])
    assert np.abs(filled - whole).max() < 0.15


def test_fill_takes_masked_integers_and_leaves_long_gaps(wave):
    whole = (1000 + 1000 * wave(2000)).astype("u2")
    gappy = np.ma.MaskedArray(whole, False)
    gappy[500:503] = gappy[900:950] = np.ma.masked
    filled = nutc.fill(gappy, max_gap=10)
    assert filled.dtype == whole.dtype and np.flatnonzero(filled.mask).tolist() == list(range(900, 950))
    assert np.abs(filled.astype(int) - whole).max() < 40


@pytest.mark.parametrize("dtype", ["f4", "i2"])
def test_a_channel_with_nothing_known_is_silent_only_if_it_is_sound(dtype):
    unknown = np.ma.masked_all(50, dtype)
    assert nutc.fill(unknown).mask.all()
    assert nutc.fill(unknown, rate=8000).tolist() == [0] * 50


def test_fill_puts_back_a_tables_rows(wave):
    whole = pd.DataFrame({"x": wave(500), "site": "a"}, pd.date_range("2024", periods=500, freq="min", tz="UTC"))
    filled = nutc.fill(whole.drop(whole.index[200:203]), add_rows=True)
    assert_frame_equal(filled, whole, atol=0.05, check_freq=False)


def test_smooth_takes_out_noise_but_not_from_exact_columns():
    clean = np.sin(np.arange(2000) / 50)
    noisy = clean + np.random.default_rng(1).normal(0, 0.2, 2000)
    assert rms(nutc.smooth(noisy) - clean) < 0.06
    assert rms(nutc.smooth(noisy[None], axis=1, method="spline")[0] - clean) < 0.06
    table = pd.DataFrame({"id": np.arange(2000) % 5, "note": "a", "x": noisy, "on": noisy > 0})
    smooth = nutc.smooth(table, exact=["id"])
    assert rms(smooth["x"] - clean) < 0.06
    assert_frame_equal(smooth.drop(columns="x"), table.drop(columns="x"))


def test_a_model_and_its_input_bridge_a_dropout():
    volts = np.sign(np.sin(np.arange(300) / 9))
    speed = np.zeros(300)
    for i in range(299):
        speed[i + 1] = 0.9 * speed[i] + volts[i]
    table = pd.DataFrame({"speed": speed, "volts": volts}, np.arange(300) / 10)
    table.iloc[100:200, 0] = np.nan
    model = {"A": np.array([[0.9]]), "B": [1], "C": [1], "Q": [[1e-9]], "R": 1e-6}
    assert np.abs(nutc.fill(table, model=model, input="volts")["speed"] - speed).max() < 0.01


def test_mistakes_are_named():
    with pytest.raises(nutc.OptionsError, match="magic"):
        nutc.fill([1.0], method="magic")
    with pytest.raises(TypeError, match="max_gap"):
        nutc.smooth([1.0], max_gap=3)
    with pytest.raises(TypeError, match="floats"):
        nutc.smooth([True])
    with pytest.raises(TypeError, match="floats"):
        nutc.fill([1], declip=True)
