import json
import pickle
import subprocess
import sys

import numcodecs
import numpy as np
import pytest
import zarr

import nutc
from nutc.codec import Nutc


@pytest.mark.parametrize("dtype", ["?", "u1", ">i2", "u4", "i8", "f2", "f4", ">f8", "c8", "M8[s]", "S3", "i2,f4"])
@pytest.mark.parametrize("shape, chunks", [
    ((), ()), ((700,), (300,)), ((3, 700), (2, 400)), ((700, 3), (400, 2)), ((9, 40, 50), (5, 33, 35)),
    ((2, 2), (1, 1)),
])
@pytest.mark.parametrize("order", "CF")
def test_chunks_of_any_shape_and_type_come_back(dtype, shape, chunks, order):
    array = np.random.default_rng(1).integers(0, 200, shape).astype(dtype)
    stored = zarr.create(shape, chunks, dtype, compressor=Nutc(), order=order)
    stored[...] = array
    assert np.array_equal(stored[...], array)
    if shape:
        assert np.array_equal(stored[1:2], array[1:2])


def test_a_chunk_may_have_more_series_than_a_stream_has_channels():
    array = np.arange(1100 * 300, dtype="i4").reshape(300, 1100)
    assert np.array_equal(Nutc(axis=0).decode(Nutc(axis=0).encode(array)), array)


@pytest.mark.parametrize("dtype, scale, bound", [
    ("f4", 1, 0.01), ("f8", 1, 0.003), (">f4", 1e8, 5), ("f2", 100, 0.3), ("u1", 127, 3), ("i2", 16383, 40.5),
    ("u8", 2.0**62, 9), ("i8", 2.0**40, 1e4),
])
def test_errors_do_not_add_up_when_a_chunk_is_written_in_pieces(wave, dtype, scale, bound):
    array = (scale * (1 + np.clip(1.2 * wave(600, 2), -1, 1))).astype(dtype)
    stored = zarr.create(array.shape, (500, 2), dtype, compressor=Nutc(bound))
    for start in reversed(range(0, 600, 20)):
        stored[start:start + 20] = array[start:start + 20]
    assert stored.dtype == array.dtype
    assert np.abs(stored[:].astype(object) - array.astype(object)).max() <= bound


@pytest.mark.parametrize("dtype, scale, bound", [("f4", 1, 0.01), ("f8", 1, 0.007), ("i2", 9000, 90)])
def test_a_bound_makes_chunks_as_small_as_it_makes_streams(wave, dtype, scale, bound):
    array = (scale * wave(20_000)).astype(dtype)
    assert len(Nutc(bound).encode(array)) < 1.4 * len(nutc.encode(array, max_error=bound))


@pytest.mark.parametrize("dtype, fill", [("f4", -9999), ("f4", 9.96921e36), ("f8", np.nan), ("i2", 7), (">u2", 0)])
@pytest.mark.parametrize("with_nan", [False, True])
def test_a_fill_value_is_exact_and_no_other_becomes_it(wave, dtype, fill, with_nan):
    array = (50 + 50 * wave(300)).astype(dtype)
    if with_nan and array.dtype.kind == "f":
        array[5] = np.nan
    stored = zarr.create(1000, 500, dtype, fill_value=fill, compressor=Nutc(3, fill_value=fill))
    stored[100:400] = array
    np.testing.assert_array_equal(np.delete(stored[:], range(100, 400)), np.full(700, fill, dtype))
    np.testing.assert_allclose(stored[100:400] * 1.0, array, atol=3, rtol=0)
    assert np.array_equal(stored[100:400] == fill, array == fill)


def test_bytes_are_exact_under_any_bound():
    stored = zarr.array(["grün", "", "blau"], dtype=str, compressor=Nutc(9))
    assert stored[:].tolist() == ["grün", "", "blau"]
    out = bytearray(3)
    Nutc(9).decode(Nutc(9).encode(b"abc"), out)
    assert out == b"abc"


def test_the_configuration_is_json_and_makes_the_same_codec():
    codec = Nutc(np.float32(0.5), axis=np.int64(-1), fill_value=np.int16(-9999), preset="best")
    config = json.loads(json.dumps(codec.get_config(), allow_nan=False))
    assert config == {"id": "nutc", "max_error": 0.5, "axis": -1, "fill_value": -9999, "preset": "best"}
    assert numcodecs.get_codec(config) == codec == pickle.loads(pickle.dumps(codec)) != Nutc()
    with pytest.raises(nutc.OptionsError):
        Nutc(-1)


def test_a_reader_needs_no_import(tmp_path):
    zarr.save_array(str(tmp_path / "a.zarr"), np.arange(100), compressor=Nutc())
    script = "import zarr; print(zarr.open('a.zarr')[:].sum())"
    assert subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True) == "4950\n"
