import numpy as np
import pytest

import nutc

INTEGERS = ["i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8", ">i2", ">u2", ">i8", ">u8"]
TYPES = [*INTEGERS, "?", "f2", "f4", "f8", ">f4", "c8", "c16", ">c8", "M8[ns]", "m8[s]", ">M8[D]"]


def same(got, want):
    assert (type(got), got.dtype, got.shape) == (type(want), want.dtype, want.shape)
    assert got.tobytes() == want.tobytes()


def any_bits(dtype, shape):
    dtype = np.dtype(dtype)
    bits = np.random.default_rng(2).integers(0, 2 if dtype.kind == "b" else 256, (*shape, dtype.itemsize), np.uint8)
    array = bits.view(dtype).reshape(shape)
    if dtype.kind in "fc":
        array[np.isnan(array)] = 0
    return array


def snr(x, y):
    return 10 * np.log10(np.sum(np.abs(x * 1.0) ** 2) / np.sum(np.abs(x * 1.0 - y) ** 2))


@pytest.mark.parametrize("dtype", TYPES)
@pytest.mark.parametrize("shape", [(), (0,), (1,), (300,), (300, 1), (300, 2), (0, 3), (5, 0), (40, 2, 3), (4, 1, 1)])
def test_by_default_every_bit_comes_back(dtype, shape):
    array = any_bits(dtype, shape)
    same(nutc.decode(nutc.encode(array, rate=8000)).samples, array)


@pytest.mark.parametrize("dtype", ["i8", "u8", "M8[s]"])
@pytest.mark.parametrize("peak", [0, 2**31 - 1, 2**31, 2**53, 2**53 + 1])
def test_wide_integers_at_the_edges_of_their_forms(dtype, peak):
    array = np.array([0, 1, peak, peak // 3]).astype(dtype)
    same(nutc.decode(nutc.encode(array)).samples, array)


def test_memory_layout_does_not_matter(wave):
    array = wave(600, 4, 2).astype("f4")
    unaligned = np.frombuffer(b"\0" + array.tobytes(), "f4", offset=1).reshape(array.shape)
    for view in array[::-2, 1::2], np.asfortranarray(array), np.broadcast_to(array[:1], array.shape), unaligned:
        assert nutc.encode(view) == nutc.encode(view.copy())
        same(nutc.decode(nutc.encode(view)).samples, view)


def test_lists_are_arrays():
    same(nutc.decode(nutc.encode([[1, 2], [3, 4]])).samples, np.array([[1, 2], [3, 4]]))


@pytest.mark.parametrize("axis", [1, -1, -2])
def test_time_may_be_any_axis(wave, axis):
    array = np.moveaxis(wave(2000, 3, 2), 0, axis)
    signal = nutc.decode(nutc.encode(array, rate=100, axis=axis), start=1, duration=2)
    same(signal.samples, array.take(range(100, 300), axis))
    assert (signal.frames, len(signal.channels), signal.seconds) == (200, 6, 2)


@pytest.mark.parametrize("dtype", INTEGERS)
@pytest.mark.parametrize("peak", [100, 2**12, 2**40, 2**64])
def test_promises_hold_for_integers_that_touch_their_limits(wave, dtype, peak):
    limits = np.iinfo(np.dtype(dtype).newbyteorder("="))
    peak = min(peak, limits.max - limits.max // 2**20)
    array = (np.clip(1.3 * wave(2000, 2), -1 if limits.min else 0, 1) * peak).astype(dtype)
    back = nutc.decode(nutc.encode(array, rate=8000, max_error=5.7)).samples
    assert back.dtype == array.dtype
    assert np.abs(back.astype(object) - array.astype(object)).max() <= 5
    back = nutc.decode(nutc.encode(array, rate=8000, snr=25)).samples
    assert np.array_equal(back, array) if peak > 2**53 else 25 <= snr(array, back) < 40


@pytest.mark.parametrize("dtype", ["f2", "f4", "f8", "c8", "c16"])
def test_promises_hold_for_floats(wave, dtype):
    array = (100 * wave(3000, 2) @ ([1, 1j] if dtype[0] == "c" else [1, 1])).astype(dtype)
    back = nutc.decode(nutc.encode(array, max_error=0.3)).samples
    assert back.dtype == array.dtype
    assert (0 if dtype == "f2" else 0.2) <= np.abs(back.astype(complex) - array).max() <= 0.3


def test_each_channel_may_have_a_bound(wave):
    array = (1000 * wave(2000, 3)).astype("i2")
    back = nutc.decode(nutc.encode(array, max_error=[0, 2, 9])).samples
    assert np.abs(back - array).max(axis=0).tolist() == [0, 2, 9]


def test_a_bit_rate_holds(wave):
    data = nutc.encode((9000 * wave(16000)).astype("i2"), rate=8000, bitrate=16)
    assert 3800 < len(data) <= 4000


@pytest.mark.parametrize("options, target", [
    ({"mode": "flagged", "threshold": 50}, "threshold 50"), ({"mode": "flagged"}, "lossless"),
    ({"mode": "adpcm", "bits": 3}, "none"), ({"mode": "g726"}, "none"), ({"mode": "pcm", "law": "alaw"}, "none"),
    ({"preset": "best", "snr": 30}, "snr 30"), ({"seg_snr": np.float32(20), "preset": "better"}, "seg-snr 20"),
    ({"predictor": "rls", "order": 4, "forgetting": 0.99, "snr": None}, "lossless"),
    ({"bitrate": 24, "tune": "listening"}, "bitrate 24"),
])
def test_every_mode_is_there(wave, options, target):
    array = (9000 * wave(4000)).astype("i2")
    signal = nutc.decode(nutc.encode(array, rate=8000, **options))
    assert (signal.target, signal.rate, signal.samples.dtype) == (target, 8000, array.dtype)
    assert np.array_equal(signal.samples, array) or snr(array, signal.samples) > 12


@pytest.mark.parametrize("dtype", ["u1", "i2", "u4", "i8", "f4", "c8", "?"])
@pytest.mark.parametrize("share", [0, 0.1, 1])
def test_masks_come_back(dtype, share):
    array = any_bits(dtype, (9000, 2))
    mask = np.random.default_rng(3).random(array.shape) < share
    mask[:3000] = mask[-1000:] = share == 1
    back = nutc.decode(nutc.encode(np.ma.MaskedArray(array, mask))).samples
    assert back.dtype == array.dtype and np.array_equal(back.mask, mask)
    assert np.array_equal(back.data[~mask], array[~mask])


def test_nan_and_infinities_are_kept_under_a_lossy_target(wave):
    array = wave(1000)
    array[[3, 500, 501]] = np.nan, np.inf, -np.inf
    np.testing.assert_allclose(nutc.decode(nutc.encode(array, max_error=0.1)).samples, array, atol=0.1, rtol=0)


def test_the_result_is_an_ordinary_array_that_outlives_its_signal(wave):
    part = nutc.decode(nutc.encode(wave(100_000))).samples[10:20]
    nutc.decode(nutc.encode(-wave(100_000)))
    part += 0
    same(part, wave(100_000)[10:20])


@pytest.mark.parametrize("array, options, error, words", [
    (np.array(["a"]), {}, TypeError, "<U1"), (np.array([None]), {}, TypeError, "object"),
    (np.zeros(3, "i2,f4"), {}, TypeError, "takes numbers"), (np.zeros((2, 5000)), {}, nutc.Error, "`axis`"),
    ([1], {"snr": 3, "max_error": 1}, nutc.OptionsError, "max_error and snr"),
    ([1], {"maxerror": 1}, TypeError, "maxerror"), ([1], {"snr": "3"}, nutc.OptionsError, "snr"),
    ([1], {"snr": np.nan}, nutc.OptionsError, "NaN"), ([1], {"max_error": -1}, nutc.OptionsError, "from 0 up"),
    ([1], {"rate": 0}, nutc.OptionsError, "rate"), ([1], {"mode": "mp3"}, nutc.OptionsError, "mp3"),
    ([1], {"axis": 1}, nutc.OptionsError, "no axis 1"), ([1], {"bitrate": 8}, nutc.OptionsError, "`rate`"),
    ([1], {"bitrate": 1, "rate": 8000}, nutc.OptionsError, "kbit/s"),
    ([[1, 2, 3]], {"max_error": [1, 2]}, nutc.OptionsError, "3"), ([1], {"exact": ["a"]}, nutc.OptionsError, "array"),
    ([1], {"max_error": []}, nutc.OptionsError, "each channel"),
    ([2048], {"sample_bits": 12}, nutc.OptionsError, "cannot hold"),
])
def test_mistakes_are_named(array, options, error, words):
    with pytest.raises(error, match=words):
        nutc.encode(array, **options)
