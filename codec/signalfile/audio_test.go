package signalfile_test

import (
	"bytes"
	"encoding/binary"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/codec/signalfile"
)

func audioFile(t testing.TB, name string) []byte {
	t.Helper()
	file, err := os.ReadFile(filepath.Join("testdata", "audio", name))
	require.NoError(t, err)
	return file
}

func readAudio(t testing.TB, name string) signal {
	t.Helper()
	return read(t, audioFile(t, name), signalfile.ReadOptions{Path: name})
}

func convert(t testing.TB, kind signalfile.Kind, s signal, o signalfile.WriteOptions) (file, warnings string) {
	t.Helper()
	var out bytes.Buffer
	o.Frames = int64(len(s.samples) / s.Channels)
	warnings = writeTo(t, &out, kind, s, o)
	return out.String(), warnings
}

func TestG726InTheWrongBitOrder(t *testing.T) {
	assert.Contains(t, readAudio(t, "tone-lsb-first.g726").warnings, "try ReadOptions.Kind g726le\n")
	right := read(t, audioFile(t, "tone-lsb-first.g726"), signalfile.ReadOptions{Path: "x.g726", Kind: signalfile.G726LE})
	assert.Empty(t, right.warnings)
	var energy, noise float64
	for i, x := range readAudio(t, "prompt.wav").samples {
		energy, noise = energy+x*x, noise+(x-right.samples[i])*(x-right.samples[i])
	}
	assert.InDelta(t, 23.9, 10*math.Log10(energy/noise), 0.1)
}

func TestANameGetsItsFormatOrARefusal(t *testing.T) {
	prompt, dir := readAudio(t, "prompt.wav"), t.TempDir()
	for name, size := range map[string]int64{"sln": 4000, "SLIN": 4000, "pcmu": 2000, "pcma": 2000, "alaw": 2000, "g726-24": 750} {
		path := filepath.Join(dir, "x."+name)
		w, err := signalfile.Create(path, prompt.Format, signalfile.WriteOptions{})
		require.NoError(t, err)
		require.NoError(t, w.Write(prompt.samples))
		require.NoError(t, w.Close())
		assert.Equal(t, size, w.Stats().Bytes, name)

		r, err := signalfile.Open(path, signalfile.ReadOptions{Warn: func(s string) { t.Error(name, s) }})
		require.NoError(t, err)
		samples, err := r.ReadAll()
		require.NoError(t, err)
		require.NoError(t, r.Close())
		assert.InDelta(t, 8000, r.Format().Rate, 0)
		assert.InDeltaSlice(t, prompt.samples[100:], samples[100:], float64(4000-size), name)

		_, err = signalfile.Create(path, prompt.Format, signalfile.WriteOptions{})
		require.ErrorIs(t, err, os.ErrExist)
	}
	for _, name := range []string{"sln16", "gsm", "g722", "vox", "sph", "mp3", "w64"} {
		path := filepath.Join(dir, "x."+name)
		_, err := signalfile.Create(path, prompt.Format, signalfile.WriteOptions{})
		require.ErrorContains(t, err, "."+name+" file")
		assert.NoFileExists(t, path)
	}
	_, warnings := convert(t, signalfile.WAV, prompt, signalfile.WriteOptions{Path: "x.unheard"})
	assert.Contains(t, warnings, "so the file is WAV")

	assert.InDelta(t, 16000, read(t, []byte("\xff\xfb"), signalfile.ReadOptions{Path: "x.sln16"}).Rate, 0)
	misnamed := read(t, audioFile(t, "prompt.wav"), signalfile.ReadOptions{Path: "x.sln"})
	requireSame(t, prompt.samples, misnamed.samples)
}

func TestRawSamplesThatStartWithAHeader(t *testing.T) {
	for file, want := range map[string]string{
		string(audioFile(t, "prompt.wav")): "is a WAV file", string(audioFile(t, "bits15.flac")): "is a FLAC file",
		"FORM\x00\x00\x10\x00AIFFCOMM": "is AIFF", "NUTC\x01\x00": ".nutc stream", "\x93NUMPY": "NumPy array, and",
		"\xff\xfb\xff\xff": "", "RIFF": "",
	} {
		for _, source := range sources {
			s, err := tryRead(source([]byte(file)), signalfile.ReadOptions{Raw: "u8", Rate: 1})
			require.NoError(t, err)
			assert.Len(t, s.samples, len(file))
			assertWarning(t, want, s.warnings)
		}
	}
}

func TestTagsAfterFLACAreKeptOrNamed(t *testing.T) {
	s := readAudio(t, "id3v1.flac")
	assert.Empty(t, s.warnings)
	back, _ := convert(t, signalfile.FLAC, s, signalfile.WriteOptions{})
	assert.Contains(t, back, "TITLE=My title")

	tagged := audioFile(t, "id3v1.flac")
	piped, err := tryRead(bytes.NewBuffer(tagged), signalfile.ReadOptions{})
	require.NoError(t, err)
	assert.Contains(t, piped.warnings, "ID3v1 tag")
	for tag, want := range map[string]string{"APETAGEX": "APE tag", "ID3\x04": "ID3v2 tag"} {
		assert.Contains(t, read(t, slices.Insert(slices.Clone(tagged), len(tagged)-128, []byte(tag)...), signalfile.ReadOptions{}).warnings, want)
	}
}

func TestOddDepthsAreKeptOrNamed(t *testing.T) {
	s := readAudio(t, "bits15.flac")
	_, warnings := convert(t, signalfile.FLAC, s, signalfile.WriteOptions{})
	assert.Contains(t, warnings, "15-bit samples become 16-bit ones, with counts 2 times as large")
	file, warnings := convert(t, signalfile.WAV, s, signalfile.WriteOptions{})
	assert.Empty(t, warnings)
	requireSame(t, s.samples, read(t, []byte(file), signalfile.ReadOptions{}).samples)
}

func TestFLACLongerThanItsHeaderSays(t *testing.T) {
	s := readAudio(t, "total-short.flac")
	assert.Len(t, s.samples, 2000)
	assert.Contains(t, s.warnings, "states 1500 frames, and the file holds 2000")
}

func cue(id, at uint32) string { return u32(id) + u32(at) + "data" + u32(0) + u32(0) + u32(at) }

func TestWAVChunksComeOutOfFLAC(t *testing.T) {
	s := readAudio(t, "riff-blocks.flac")
	file, warnings := convert(t, signalfile.WAV, s, signalfile.WriteOptions{})
	assert.Empty(t, warnings)
	assert.Regexp(t, "(?s)smpl.*data", file)
	assert.Contains(t, file, u32(1000)+u32(1900))

	s.samples = s.samples[800:]
	file, _ = convert(t, signalfile.WAV, s, signalfile.WriteOptions{Start: 800})
	assert.Contains(t, file, u32(200)+u32(1100))
	_, warnings = convert(t, signalfile.FLAC, s, signalfile.WriteOptions{Start: 800})
	assert.Contains(t, warnings, "WAV chunk smpl")
}

func TestAnExcerptsMarkersMove(t *testing.T) {
	s := readAudio(t, "bwf.wav")
	s.samples = s.samples[800:]
	file, warnings := convert(t, signalfile.WAV, s, signalfile.WriteOptions{Start: 800})
	assert.Empty(t, warnings)
	assert.Contains(t, file, "09:00:00"+u32(259_200_800)+u32(0))
	assert.Contains(t, file, cue(1, 700))
	assert.Contains(t, file, u32(200)+u32(1100))

	s.samples = s.samples[:600]
	file, warnings = convert(t, signalfile.WAV, s, signalfile.WriteOptions{Start: 800})
	assert.Equal(t, "leaving out 1 marker outside the excerpt\nleaving out 1 loop not wholly inside the excerpt\n", warnings)
	assert.Contains(t, file, chunk("cue ", u32(0)))
}

func TestAnExcerptsLabelsAndIXMLMove(t *testing.T) {
	labels := func(entries ...string) string { return chunk("LIST", "adtl"+strings.Join(entries, "")) }
	ixml := func(low, high string) string {
		return chunk("iXML", "<BWF_TIME_REFERENCE_LOW>"+low+"</><BWF_TIME_REFERENCE_HIGH>"+high+"</>")
	}
	s := read(t, []byte(riff(mono16, chunk("cue ", u32(2)+cue(7, 0)+cue(8, 2)),
		labels(chunk("labl", u32(7)+"early"), chunk("ltxt", u32(8)+u32(2)+"rgn ")), ixml("4294967295", "1"), chunk("cart", "ab"), data16)), signalfile.ReadOptions{})
	s.samples = s.samples[1:3]
	file, warnings := convert(t, signalfile.WAV, s, signalfile.WriteOptions{Start: 1})
	assert.Contains(t, file, chunk("cue ", u32(1)+cue(8, 1))+labels(chunk("ltxt", u32(8)+u32(1)+"rgn "))+ixml("0", "2"))
	assert.Contains(t, warnings, `"cart" chunk still count`)
}

func TestAnExcerptsFLACCommentsMove(t *testing.T) {
	s := tone(integers(1, 16), 100)
	s.Metadata = []byte("\xa1\x2a\x0cLOOPSTART=60\x2a\x0dLOOPLENGTH=90\x2a\x10time_reference=5")
	file, warnings := convert(t, signalfile.FLAC, s, signalfile.WriteOptions{Start: 50})
	assert.Empty(t, warnings)
	assert.Regexp(t, "(?s)LOOPSTART=10.*LOOPLENGTH=90.*time_reference=55", file)
	file, warnings = convert(t, signalfile.FLAC, s, signalfile.WriteOptions{Excerpt: true})
	assert.NotContains(t, file, "LOOP")
	assert.Contains(t, warnings, "LOOPSTART")
}

func TestWave64(t *testing.T) {
	file := audioFile(t, "float.w64")
	want := make([]float32, 2000)
	_, err := binary.Decode(file[104:], binary.LittleEndian, want)
	require.NoError(t, err)
	require.Greater(t, slices.Max(want), float32(1))

	extra := func(id, body string) string {
		return id + string(file[44:56]) + u32(uint32(24+len(body))) + u32(0) + body + "\x00\x00\x00\x00\x00\x00\x00"[:-len(body)&7]
	}
	for changed, warning := range map[string]string{
		string(file): "",
		string(file[:80]) + extra("bext", "odd") + string(file[80:]) + extra("junk", "x"): "",
		string(file[:96]) + "\xff\xff\xff\xff\xff\xff\xff\x7f" + string(file[104:]):       "",
		string(file) + "list" + strings.Repeat("?", 12) + u32(24) + u32(0):                `"list" chunk is not kept`,
	} {
		for _, source := range sources {
			s, err := tryRead(source([]byte(changed)), signalfile.ReadOptions{})
			require.NoError(t, err)
			assertWarning(t, warning, s.warnings)
			assert.True(t, slices.EqualFunc(want, s.samples, func(x float32, y float64) bool { return float64(x) == y }))
		}
	}
}

// FuzzExcerpt moves the markers of any audio file.
func FuzzExcerpt(f *testing.F) {
	for _, name := range []string{"bwf.wav", "riff-blocks.flac", "float.w64", "id3v1.flac"} {
		f.Add(audioFile(f, name), uint32(800))
	}
	f.Add([]byte(riff(mono16, chunk("cue ", u32(1)+cue(8, 2)), chunk("LIST", "adtl"+chunk("ltxt", u32(8)+u32(9))), data16)), uint32(1))
	f.Fuzz(func(t *testing.T, file []byte, start uint32) {
		s, err := tryRead(bytes.NewReader(file), signalfile.ReadOptions{})
		if err != nil || s.Rate > 655350 || s.Bits == 0 || s.Channels > 8 {
			return
		}
		writeTo(t, io.Discard, signalfile.FLAC, s, signalfile.WriteOptions{Start: int64(start)})
		excerpt, _ := convert(t, signalfile.WAV, s, signalfile.WriteOptions{Start: int64(start)})
		requireSame(t, s.samples, read(t, []byte(excerpt), signalfile.ReadOptions{}).samples)
	})
}
