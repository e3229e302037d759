package g726file

import (
	"bytes"
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/adpcm"
	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/internal/signalfile/stream"
)

var telephone = codec.Format{Rate: Rate, Channels: 1, Encoding: codec.Integer, Bits: 16}

func tone(n int) []float64 {
	samples := make([]float64, n)
	for i := range samples {
		samples[i] = math.Round(9000 * math.Sin(float64(i)/3))
	}
	return samples
}

// write returns a finished file, and the samples that its writer foresaw.
func write(t *testing.T, f codec.Format, o Options, samples []float64) (file []byte, decoded []float64) {
	t.Helper()
	out, err := os.Create(filepath.Join(t.TempDir(), "out"))
	require.NoError(t, err)
	w, err := NewWriter(stream.NewOutput(out), f, o)
	require.NoError(t, err)
	for piece := range slices.Chunk(samples, 37) {
		require.NoError(t, w.Write(piece))
		decoded = append(decoded, w.Decoded()...)
	}
	require.NoError(t, errors.Join(w.Close(), out.Close()))
	file, err = os.ReadFile(out.Name())
	require.NoError(t, err)
	return file, decoded
}

// read decodes a file that arrives down a slow pipe.
func read(t *testing.T, file []byte, o Options) (samples []float64, err error) {
	t.Helper()
	in, err := stream.NewInput(iotest.OneByteReader(bytes.NewReader(file)))
	require.NoError(t, err)
	r, err := NewReader(in, o)
	for buffer := make([]float64, 50); err == nil; {
		var n int
		n, err = r.Read(buffer)
		samples = append(samples, buffer[:n]...)
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return samples, err
}

func TestEveryKindWidthAndLengthComesBack(t *testing.T) {
	for _, kind := range []Kind{BigEndian, LittleEndian, WAV} {
		for bits := adpcm.MinBits; bits <= adpcm.MaxBits; bits++ {
			for _, length := range []int{0, 1, 2, 101, 104} {
				o := Options{Kind: kind, Bits: bits, Dialect: ITU, Warn: func(s string) { t.Error(s) }}
				file, want := write(t, telephone, o, tone(length))
				got, err := read(t, file, o)
				require.NoError(t, err)
				if kind != WAV && length > 0 {
					require.Len(t, file, (length*bits+7)/8)
					require.Len(t, got, 8*len(file)/bits)
					got = got[:length]
				}
				require.Equal(t, want, got, "%s, %d bits, %d samples", kind, bits, length)
			}
		}
	}
}

func TestBitOrders(t *testing.T) {
	loudThenQuiet := []float64{8000, 0} // the codes 0111 and 1111
	big, _ := write(t, telephone, Options{Kind: BigEndian}, loudThenQuiet)
	little, _ := write(t, telephone, Options{Kind: LittleEndian}, loudThenQuiet)
	assert.Equal(t, []byte{0x7F}, big)
	assert.Equal(t, []byte{0xF7}, little)
}

func TestFullScaleIsTheSameInEveryEncoding(t *testing.T) {
	o := Options{Kind: BigEndian}
	samples := []float64{0, 100, -3000, 32767, -32768, 512}
	want, _ := write(t, telephone, o, samples)
	for gain, f := range map[float64]codec.Format{
		256:         {Rate: Rate, Channels: 1, Encoding: codec.Integer, Bits: 24},
		1.0 / 32768: {Rate: Rate, Channels: 1, Encoding: codec.Float, Bits: 32},
	} {
		var scaled []float64
		for _, x := range samples {
			scaled = append(scaled, x*gain)
		}
		scaled[3] = math.Inf(1) // clipped
		got, _ := write(t, f, o, scaled)
		assert.Equal(t, want, got, f.Encoding)
	}
}

func TestLawsSurviveASecondEncoding(t *testing.T) {
	for _, law := range []codec.Encoding{codec.MuLaw, codec.ALaw} {
		o := Options{Kind: WAV, Law: law}
		first, _ := write(t, telephone, o, tone(400))
		samples, err := read(t, first, o)
		require.NoError(t, err)
		second, _ := write(t, codec.Format{Rate: Rate, Channels: 1, Encoding: law}, o, samples)
		assert.Equal(t, first, second, law)
	}
}

func TestOnlyAWAVRemembersItsDialect(t *testing.T) {
	for _, dialect := range []Dialect{ITU, FFmpeg} {
		file, want := write(t, telephone, Options{Kind: WAV, Bits: 5, Dialect: dialect}, tone(400))
		got, err := read(t, file, Options{Kind: WAV, Warn: func(s string) { t.Error(s) }})
		require.NoError(t, err)
		assert.Equal(t, want, got, dialect)
	}
	var warning string
	_, err := read(t, nil, Options{Kind: BigEndian, Bits: 5, Warn: func(s string) { warning = s }})
	require.NoError(t, err)
	assert.Contains(t, warning, "G726Options.Dialect ffmpeg")
}

func TestWAVDownAPipe(t *testing.T) {
	var pipe bytes.Buffer
	w, err := NewWriter(stream.NewOutput(&pipe), telephone, Options{Kind: WAV, Bits: 5})
	require.NoError(t, err)
	require.NoError(t, errors.Join(w.Write(tone(80)), w.Close()))
	got, err := read(t, pipe.Bytes(), Options{Kind: WAV})
	require.NoError(t, err)
	assert.Equal(t, w.Decoded(), got)
}

func TestACutWAVIsRefusedOrWarnedOf(t *testing.T) {
	file, _ := write(t, telephone, Options{Kind: WAV}, tone(20))
	for length := range file {
		warned := false
		_, err := read(t, file[:length], Options{Kind: WAV, Warn: func(string) { warned = true }})
		assert.True(t, err != nil || warned, "%d bytes", length)
	}
}

func TestWAVHeaders(t *testing.T) {
	file, _ := write(t, telephone, Options{Kind: WAV}, tone(20))
	patched := func(at int, b ...byte) []byte { return slices.Concat(file[:at], b, file[at+len(b):]) }
	isWAV := func(file []byte) bool {
		in, err := stream.NewInput(bytes.NewReader(file))
		require.NoError(t, err)
		return IsWAV(in)
	}
	for name, file := range map[string][]byte{
		"another tag":       patched(20, 0x64),
		"a decoded width":   patched(34, 16),
		"a wrong fact":      patched(46, 3),
		"an odd chunk":      slices.Concat(file[:12], []byte("JUNK\x01\x00\x00\x00x\x00"), file[12:]),
		"a chunk behind it": slices.Concat(file, []byte("JUNK\x00\x00\x00\x00")),
	} {
		samples, err := read(t, file, Options{Kind: WAV})
		require.NoError(t, err, name)
		assert.Len(t, samples, 20, name)
		assert.True(t, isWAV(file), name)
	}
	for message, file := range map[string][]byte{
		"does not hold G.726": patched(20, 1),
		"with 2 channels":     patched(22, 2),
		"has neither":         patched(28, 0, 0, 0, 0, 1, 0, 8),
		"no fmt chunk":        patched(12, 'x'),
		"not a WAV file":      patched(0, 'x'),
	} {
		_, err := read(t, file, Options{Kind: WAV})
		assert.ErrorContains(t, err, message)
	}
	assert.False(t, isWAV(patched(20, 1)))
	_, err := read(t, file, Options{Kind: WAV, Bits: 3})
	assert.ErrorContains(t, err, "holds 4-bit")
}

func TestUnsuitableInputIsToldWhatToDo(t *testing.T) {
	_, err := NewWriter(stream.NewOutput(io.Discard), codec.Format{Rate: 44100, Channels: 2, Encoding: codec.Integer, Bits: 16}, Options{})
	assert.ErrorContains(t, err, "44100 Hz with 2 channels; convert it with: ffmpeg")
	assert.ErrorContains(t, check(codec.Format{Rate: Rate, Channels: 1, Encoding: codec.Table}), "adpcm mode")
	w, err := NewWriter(stream.NewOutput(io.Discard), telephone, Options{})
	require.NoError(t, err)
	assert.ErrorContains(t, w.Write([]float64{0, math.NaN()}), "sample 1 is missing")
}
