package codec_test

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"math"
	"runtime"
	"slices"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/internal/dev/synth"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func TestOutputDependsOnNeitherThreadsNorWrites(t *testing.T) {
	// Eight channels of floats make the windows short, so there are several.
	f := codec.Format{Rate: 8000, Channels: 8, Encoding: codec.Float, Bits: 32}
	x := synth.Voice(140_000, f.Channels, 16)
	targets := []codec.Target{codec.SNR(30), codec.MaxError(9), codec.Bitrate(100)}
	if testing.Short() {
		targets = targets[:1]
	}
	for _, target := range targets {
		var streams [][]byte
		for threads, frames := range map[int]int{1: len(x), 2: 1000, 5: 77} {
			var out bytes.Buffer
			e, err := codec.NewEncoder(&out, f, codec.Options{Target: target, Threads: threads, Order: 2})
			require.NoError(t, err)
			for _, pass := range []func([]float64) error{e.Preview, e.Write} {
				for chunk := range slices.Chunk(x, frames*f.Channels) {
					err = cmp.Or(err, pass(chunk))
				}
			}
			require.NoError(t, cmp.Or(err, e.Close()))
			streams = append(streams, out.Bytes())
			require.True(t, bytes.Equal(streams[0], out.Bytes()), "%v", target)
		}
		one, err := tryDecode(bytes.NewReader(streams[0]), codec.DecoderOptions{Threads: 1})
		require.NoError(t, err)
		many, err := tryDecode(iotest.HalfReader(bytes.NewReader(streams[0])), codec.DecoderOptions{Threads: 4})
		require.NoError(t, err)
		requireSame(t, one, many)
	}
}

func TestFlushDeliversEverythingThroughAPipe(t *testing.T) {
	x := synth.Voice(3000, 1, 16)
	var link bytes.Buffer // reading past what was written would give io.EOF for good
	e, err := codec.NewEncoder(&link, telephone, codec.Options{Target: codec.SegmentalSNR(20)})
	require.NoError(t, err)
	require.NoError(t, e.Flush())
	d, err := codec.NewDecoder(&link, codec.DecoderOptions{Threads: 2})
	require.NoError(t, err)

	var y []float64
	for chunk := range slices.Chunk(x, 333) {
		require.NoError(t, cmp.Or(e.Write(chunk), e.Flush()))
		got := make([]float64, 1000)
		n, err := d.Read(got)
		require.NoError(t, err)
		require.Equal(t, len(chunk), n)
		y = append(y, got[:n]...)
	}
	require.NoError(t, cmp.Or(e.Close(), e.Close()))
	_, err = d.Read(x)
	assert.Equal(t, io.EOF, err)
	inEachSegment(20).check(t, telephone, x, y)
	assert.ErrorContains(t, e.Write(x), "closed")
}

func TestSeekFrame(t *testing.T) {
	f, x := pcm(8000, 2, 16), synth.Voice(80_000, 2, 16)
	o := codec.Options{Target: codec.Lossless()}
	for name, data := range map[string][]byte{"file": encode(t, f, o, x), "live": journal(t, f, o, x)} {
		d, err := codec.NewDecoder(bytes.NewReader(data), codec.DecoderOptions{})
		require.NoError(t, err)
		for _, frame := range []int{50_000, 0, 8160, 79_999, 80_000, 99_999} {
			require.NoError(t, d.SeekFrame(int64(frame)))
			assert.EqualValues(t, 80_000, d.Frames(), name)
			got, err := readAll(d)
			require.NoError(t, err)
			requireSame(t, x[min(len(x), 2*frame):], got)
		}

		d, err = codec.NewDecoder(bytes.NewBuffer(data), codec.DecoderOptions{})
		require.NoError(t, err)
		assert.EqualValues(t, -1, d.Frames())
		require.NoError(t, d.SeekFrame(60_001))
		got, err := readAll(d)
		require.NoError(t, err)
		requireSame(t, x[2*60_001:], got)
		assert.ErrorContains(t, d.SeekFrame(5), "cannot go back")
	}
}

func TestHeaderComesBack(t *testing.T) {
	f := codec.Format{Rate: 0.1, Channels: 2, Encoding: codec.Table, Timed: true, Metadata: []byte("names")}
	o := codec.Options{
		Target: codec.MaxError(0, 0.25), Mode: codec.Flagged, Preset: codec.DefaultPreset, Predictor: codec.RLS,
		Order: 3, Forgetting: 0.95, Bits: 9, Law: codec.LinearCodes, Packing: codec.FixedPacking,
	}
	data := encode(t, f, o, []float64{0, 1, 10, 2})
	info, err := codec.Inspect(bytes.NewReader(data))
	require.NoError(t, err)
	assert.Equal(t, codec.Info{Version: 1, Format: f, Options: o, Frames: 2, Blocks: 1, Bytes: int64(len(data))}, info)
}

func TestForgettingFollowsTheSignal(t *testing.T) {
	chosen := func(name string) float64 {
		info, err := codec.Inspect(bytes.NewReader(encode(t, telephone, codec.Options{}, synth.Hard[name](20_000, 1, 16))))
		require.NoError(t, err)
		return info.Options.Forgetting
	}
	assert.Greater(t, chosen("noise"), 0.998)
	assert.Less(t, chosen("voice"), chosen("noise"))
}

func TestRelatedChannelsCostLittle(t *testing.T) {
	mono, o := synth.Voice(20_000, 1, 16), codec.Options{Target: codec.Lossless()}
	alone := len(encode(t, telephone, o, mono))
	for _, gain := range []float64{1, -1} {
		var stereo []float64
		for _, x := range mono {
			stereo = append(stereo, x, gain*x+0)
		}
		assert.Less(t, len(encode(t, pcm(8000, 2, 16), o, stereo)), alone*21/20)
	}
}

func TestBadInputIsNamed(t *testing.T) {
	float := codec.Format{Rate: 1, Channels: 1, Encoding: codec.Float, Bits: 32}
	for _, c := range []struct {
		want    string
		f       codec.Format
		o       codec.Options
		samples []float64
	}{
		{want: "sample rate", f: pcm(math.NaN(), 1, 16)},
		{want: "1 to 1024 channels, not 1025", f: pcm(1, 1025, 16)},
		{want: "cannot have 33 bits", f: pcm(1, 1, 33)},
		{want: "unknown sample encoding", f: codec.Format{Rate: 1, Channels: 1}},
		{want: "frame 1, channel 1: 128 is not a 8-bit integer", f: pcm(1, 2, 8), samples: []float64{0, 0, -128, 128}},
		{want: "0.5 is not", f: telephone, samples: []float64{math.NaN(), 0.5}},
		{want: "+Inf is not", f: telephone, samples: []float64{math.Inf(1)}},
		{want: "0.1 is not a 32-bit float", f: float, samples: []float64{0.1}},
		{want: "1 is not a mulaw", f: codec.Format{Rate: 1, Channels: 1, Encoding: codec.MuLaw}, o: codec.Options{Target: codec.Lossless()}, samples: []float64{1}},
		{want: "whole number of frames", f: pcm(1, 2, 8), samples: []float64{1}},
		{want: "from 0 up", f: telephone, o: codec.Options{Target: codec.MaxError(-1)}},
		{want: "has 2 values", f: telephone, o: codec.Options{Target: codec.MaxError(1, 2)}},
		{want: `unknown mode "fast"`, f: telephone, o: codec.Options{Mode: "fast"}},
		{want: "no bitrate target", f: telephone, o: codec.Options{Mode: codec.Flagged, Target: codec.Bitrate(8)}},
		{want: "no code width", f: telephone, o: codec.Options{Bits: 4}},
		{want: "2 to 5 bits", f: telephone, o: codec.Options{Mode: codec.ADPCM, Bits: 6}},
		{want: "8000 Hz mono", f: pcm(16000, 1, 16), o: codec.Options{Mode: codec.G726}},
		{want: "no predictor", f: telephone, o: codec.Options{Preset: codec.BestPreset, Order: 4}},
		{want: "forgetting", f: telephone, o: codec.Options{Forgetting: 1.5}},
	} {
		_, _, err := tryEncode(c.f, c.o, c.samples, false)
		assert.ErrorContains(t, err, c.want)
	}
}

type fullDisk struct{ room int }

var errFull = errors.New("disk full")

func (d *fullDisk) Write(p []byte) (int, error) {
	if d.room -= len(p); d.room < 0 {
		return 0, errFull
	}
	return len(p), nil
}

func TestIOErrorsPassThrough(t *testing.T) {
	x := synth.Voice(20_000, 1, 16)
	data := encode(t, telephone, codec.Options{}, x)
	for _, room := range []int{0, 100, len(data) - 1} {
		e, err := codec.NewEncoder(&fullDisk{room}, telephone, codec.Options{})
		require.NoError(t, err)
		assert.ErrorIs(t, cmp.Or(e.Preview(x), e.Write(x), e.Close()), errFull)

		broken := io.MultiReader(bytes.NewReader(data[:room]), iotest.ErrReader(errFull))
		_, err = tryDecode(broken, codec.DecoderOptions{Salvage: func(*codec.DamageError) { t.Error("not damage") }})
		assert.ErrorIs(t, err, errFull)
	}
}

// Once the windows are in use, a stream allocates a little for each block and
// nothing for a sample.
func TestStreamsDoNotAllocatePerSample(t *testing.T) {
	if testing.Short() {
		t.Skip("long")
	}
	x := synth.Voice(1<<20, 1, 16)
	file := bytes.NewBuffer(make([]byte, 0, 1<<22))
	allocated := func(pass func()) float64 {
		var before, after runtime.MemStats
		pass()
		pass()
		runtime.ReadMemStats(&before)
		pass()
		runtime.ReadMemStats(&after)
		return float64(after.TotalAlloc-before.TotalAlloc) / float64(len(x))
	}
	e, err := codec.NewEncoder(file, telephone, codec.Options{Target: codec.MaxError(30), Threads: 1})
	require.NoError(t, err)
	assert.Less(t, allocated(func() { require.NoError(t, e.Write(x)) }), 0.5, "bytes a sample")
	require.NoError(t, e.Close())

	d, err := codec.NewDecoder(file, codec.DecoderOptions{Threads: 1})
	require.NoError(t, err)
	assert.Less(t, allocated(func() {
		for rest := x; len(rest) > 0 && err == nil; {
			var n int
			n, err = d.Read(rest)
			rest = rest[n:]
		}
	}), 0.5, "bytes a sample")
	require.NoError(t, err)
}
