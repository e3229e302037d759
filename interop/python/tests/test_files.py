import os
import pickle
import threading

import numpy as np
import pandas as pd
import pytest

import nutc


@pytest.fixture
def audio(wave):
    return (9000 * wave(40_000)).astype("i2")


def test_a_range_of_a_file(tmp_path, audio):
    path = tmp_path / "é.nutc"
    nutc.write(path, audio, rate=8000, sample_bits=15)
    about = nutc.info(path)
    assert (about.rate, about.frames, about.seconds, about.sample_bits) == (8000, 40_000, 5, 15)
    assert about.target == "lossless"
    assert np.array_equal(nutc.read(path, start=1.5, duration=2).samples, audio[12_000:28_000])
    assert np.array_equal(nutc.read(str(path), start=4, duration=np.inf).samples, audio[32_000:])
    assert nutc.read(path, start=9).samples.shape == nutc.read(path, duration=0).samples.shape == (0,)
    for options in {"start": -1}, {"duration": -1}, {"start": "2024-01-01"}, {"start": ""}:
        with pytest.raises(nutc.OptionsError):
            nutc.read(path, **options)


def test_nothing_is_replaced_unasked_or_left_half_written(tmp_path):
    path = tmp_path / "a.nutc"
    nutc.write(path, [1])
    path.chmod(0o600)
    with pytest.raises(FileExistsError):
        nutc.write(path, [2])
    with pytest.raises(nutc.OptionsError):
        nutc.write(path, [2], overwrite=True, snr=-1)
    with pytest.raises(nutc.OptionsError, match="what its name says"):
        nutc.write(tmp_path / "a.wav", [2])
    assert nutc.read(path).samples.tolist() == [1]
    nutc.write(path, [3], overwrite=True)
    assert nutc.read(path).samples.tolist() == [3]
    assert os.listdir(tmp_path) == ["a.nutc"] and path.stat().st_mode & 0o777 == 0o600


def test_the_systems_errors_are_pythons(tmp_path):
    with pytest.raises(FileNotFoundError, match="absent.nutc"):
        nutc.read(tmp_path / "absent.nutc")
    with pytest.raises(FileNotFoundError, match="absent/a.nutc"):
        nutc.write(tmp_path / "absent/a.nutc", [1])
    with pytest.raises(IsADirectoryError):
        nutc.read(tmp_path)
    with pytest.raises(TypeError, match="read"):
        nutc.decode("a.nutc")


def test_a_pipe_is_written_and_read(tmp_path, audio):
    os.mkfifo(tmp_path / "pipe")
    writer = threading.Thread(target=nutc.write, args=(tmp_path / "pipe", audio), kwargs={"overwrite": True})
    writer.start()
    assert np.array_equal(nutc.read(tmp_path / "pipe").samples, audio)
    writer.join()


def test_damage_is_an_error_or_with_salvage_a_mask(audio):
    data = bytearray(nutc.encode(audio, rate=8000))
    data[len(data) // 2] ^= 1
    with pytest.raises(nutc.DamageError) as caught:
        nutc.decode(data)
    error = pickle.loads(pickle.dumps(caught.value))
    assert 0 < error.offset <= len(data) // 2
    with pytest.warns(nutc.NutcWarning, match="damaged"):
        back = nutc.decode(data, salvage=True).samples
    assert back.mask.argmax() == error.seconds * 8000 and 0 < back.mask.mean() < 0.5
    assert np.array_equal(back.compressed(), audio[~back.mask])


def test_a_salvaged_table_has_gaps(audio):
    table = pd.DataFrame({"x": audio, "on": audio > 0, "s": "a"}, pd.date_range("2024", periods=len(audio), freq="S"))
    data = bytearray(nutc.encode(table))
    data[len(data) // 2] ^= 1
    with pytest.warns(nutc.NutcWarning):
        back = nutc.decode(data, salvage=True).samples
    kept = back.index.notna()
    assert 0 < kept.mean() < 1 and back[~kept].isna().all(axis=None)
    assert (back[kept] == table[kept]).all(axis=None)


def test_every_cut_of_a_stream_is_an_error():
    data = nutc.encode(np.arange(50, dtype="u2"))
    for size in range(len(data)):
        with pytest.raises(nutc.Error):
            nutc.decode(data[:size])


def test_joined_streams_are_one_unless_their_types_differ(audio):
    data = nutc.encode(audio, rate=8000)
    assert np.array_equal(nutc.decode(data + data).samples, np.tile(audio, 2))
    with pytest.raises(nutc.Error):
        nutc.decode(data + nutc.encode(np.uint8([1]), rate=8000))


@pytest.mark.parametrize("attachment", [
    '{"array":{"dtype":"|O"}}', '{"array":{"frame":[7]}}', '{"array":{"shape":[9]}}', '{"array":{"axis":5}}',
    '{"array":3}', '{"array":{"words":true}}',
])
def test_a_description_that_does_not_fit_is_an_error(attachment):
    packed = nutc._arrays.pack(np.int16([1, 2, 3]), 1)
    _, (data,) = nutc._native.call({**packed.request, "attachment": attachment, "encode": {}}, packed.blocks)
    with pytest.raises(nutc.Error, match="description"):
        nutc.decode(data)
