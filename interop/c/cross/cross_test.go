//go:build cross

package cross_test

import (
	"bytes"
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/bitstream"
	"github.com/nutc/nutc/codec"
)

// A setting is how a signal is coded, by either side. frames and limit are the most in a packet.
type setting struct {
	maxError, refresh, order, frames, limit int
	baseline                                bool
}

var settings = []setting{
	{frames: 4096, limit: 20_000},
	{maxError: 3, order: 32, frames: 37, limit: 5000},
	{maxError: 30, refresh: 1, frames: 160, limit: 222},
	{refresh: 500, order: 2, frames: 300, limit: 51},
}

// fitted leaves room for at least one frame of a signal.
func (s setting) fitted(in signal) setting {
	s.limit = max(s.limit, 30+20*in.format.Channels)
	return s
}

func (s setting) job(in signal) job {
	f := in.format
	return job{"encode", fmt.Sprint(f.Rate, f.Channels, f.Bits, s.maxError, s.refresh, s.order, s.frames, s.limit), raw(in.samples)}
}

func (s setting) options() codec.Options {
	o := codec.Options{Target: codec.Lossless(), Order: s.order, Refresh: s.refresh, Baseline: s.baseline}
	if s.maxError > 0 {
		o.Target = codec.MaxError(float64(s.maxError))
	}
	return o
}

// file returns Go's file of a signal.
func (s setting) file(t *testing.T, in signal) []byte {
	t.Helper()
	stream, err := codec.Encode(in.samples, in.format, s.options())
	require.NoError(t, err)
	return stream
}

// live returns Go's packets of a signal, in a container.
func (s setting) live(t *testing.T, in signal) []byte {
	t.Helper()
	encoder, err := codec.NewPacketEncoder(in.format, s.options())
	require.NoError(t, err)
	var stream bytes.Buffer
	w, err := bitstream.NewWriter(&stream, encoder.Header())
	require.NoError(t, err)
	channels := in.format.Channels
	for at := 0; at < in.frames(); {
		packet, err := encoder.Encode(nil, in.samples[at*channels:min(at+s.frames, in.frames())*channels])
		require.NoError(t, err)
		record := bitstream.Record{Kind: bitstream.Continuation, Position: int64(at), Payload: packet}
		if packet[0]&0x80 != 0 {
			record.Kind = bitstream.Block
		}
		require.NoError(t, w.Write(record))
		at += s.frames
	}
	require.NoError(t, w.Write(bitstream.Record{Kind: bitstream.End, Position: int64(in.frames())}))
	return stream.Bytes()
}

func decoded(t *testing.T, stream []byte, name string) []float64 {
	t.Helper()
	samples, _, err := codec.Decode[float64](stream)
	require.NoError(t, err, name)
	return samples
}

// unpacked decodes a stream's records as a link's packets, which Go searches for duplicates.
func unpacked(t *testing.T, stream []byte, s setting, name string) (samples []float64) {
	t.Helper()
	r, err := bitstream.NewReader(bytes.NewReader(stream))
	require.NoError(t, err)
	decoder, err := codec.NewPacketDecoder(r.Header())
	require.NoError(t, err)
	for {
		start := r.Offset()
		record, err := r.Next()
		require.NoError(t, err)
		if record.Kind == bitstream.End {
			return samples
		}
		require.LessOrEqual(t, int(r.Offset()-start), s.limit, name)
		if s.refresh == 1 {
			decoder, err = codec.NewPacketDecoder(r.Header())
			require.NoError(t, err)
		}
		samples, err = decoder.Decode(samples, record.Payload)
		require.NoError(t, err, name)
	}
}

// fromC has every build encode the signals. All must write the same bytes, which Go must decode within the bound.
func fromC(t *testing.T, signals []signal, s setting, builds ...build) {
	t.Helper()
	var jobs []job
	for _, in := range signals {
		jobs = append(jobs, s.fitted(in).job(in))
	}
	first := builds[0].run(t, jobs...)
	for i, in := range signals {
		require.Equal(t, statusOK, first[i].status, "%s: %s", in.name, first[i].line)
		samples := decoded(t, first[i].output, in.name)
		require.Len(t, samples, len(in.samples), in.name)
		worst := 0.0
		for j, v := range samples {
			worst = max(worst, math.Abs(v-in.samples[j]))
		}
		assert.LessOrEqual(t, worst, float64(s.maxError), in.name)
		assert.True(t, bytes.Equal(raw(samples), raw(unpacked(t, first[i].output, s.fitted(in), in.name))), in.name)
	}
	for _, b := range builds[1:] {
		for i, got := range b.run(t, jobs...) {
			assert.True(t, bytes.Equal(first[i].output, got.output), "%s: %s differs: %s", signals[i].name, b.name, got.line)
		}
	}
}

// fromGo has every build decode Go's streams of the signals, to the samples that Go gets. A signal that
// may have a remainder can be refused instead, and is then tried as a baseline stream.
func fromGo(t *testing.T, signals []signal, s setting, encode func(setting, *testing.T, signal) []byte, builds ...build) {
	t.Helper()
	var jobs []job
	var want [][]byte
	for _, in := range signals {
		stream := encode(s, t, in)
		jobs = append(jobs, job{verb: "decode", input: stream})
		want = append(want, raw(decoded(t, stream, in.name)))
	}
	var refused []signal
	for _, b := range builds {
		refused = nil
		for i, got := range b.run(t, jobs...) {
			in := signals[i]
			if got.status == statusUnsupported && !s.baseline && in.mayHaveRemainder() {
				refused = append(refused, in)
				assert.True(t, bytes.HasPrefix(want[i], got.output), "%s: %s gave wrong samples first", in.name, b.name)
			} else if got.status != statusOK || !bytes.Equal(want[i], got.output) {
				t.Errorf("%s: %s gave other samples: %s", in.name, b.name, got.line)
			}
		}
	}
	if len(refused) > 0 {
		s.baseline, s.refresh = true, 0
		fromGo(t, refused, s, encode, builds...)
	}
}

func crossBothWays(t *testing.T, signals []signal, builds ...build) {
	t.Helper()
	for _, s := range settings {
		t.Run(fmt.Sprintf("%+v", s), func(t *testing.T) {
			t.Run("from C", func(t *testing.T) { fromC(t, signals, s, builds...) })
			t.Run("packets from Go", func(t *testing.T) { fromGo(t, signals, s, setting.live, builds...) })
			if s.refresh == 0 {
				t.Run("files from Go", func(t *testing.T) { fromGo(t, signals, s, setting.file, builds...) })
			}
		})
	}
}

func TestHardSignals(t *testing.T) { crossBothWays(t, hardSignals(), gcc, clang) }

func TestRecordings(t *testing.T) { crossBothWays(t, recordings(t), gcc, clang) }

// The emulator is slow, so it gets the start of each signal.
func TestCortexM4(t *testing.T) {
	signals := hardSignals()
	for i, in := range signals {
		signals[i] = in.first(max(1500, 2*in.format.Channels))
	}
	t.Run("hard signals", func(t *testing.T) { crossBothWays(t, signals, m4, gcc) })
	t.Run("recordings", func(t *testing.T) {
		signals := recordings(t)
		for i, in := range signals {
			signals[i] = in.first(8000)
		}
		crossBothWays(t, signals, m4, gcc)
	})
}

func TestBoundsBeyondTheRange(t *testing.T) {
	for _, s := range []setting{{maxError: 70_000, frames: 500}, {maxError: math.MaxInt32, refresh: 1, frames: 500}} {
		fromC(t, hardSignals(), s, gcc)
		fromGo(t, hardSignals(), s, setting.live, gcc)
	}
}

func TestSelfTest(t *testing.T) {
	for _, b := range builds {
		assert.Equal(t, statusOK, b.run(t, job{verb: "self-test"})[0].status, b.name)
	}
}

func TestOtherStreamsAreRefused(t *testing.T) {
	in := shapes[6].signal(codec.Format{Rate: 8000, Channels: 1, Bits: 16}, 500, 1)
	gapped, float := in, in
	gapped.samples = append([]float64{math.NaN()}, in.samples...)
	float.format.Encoding, float.format.Bits = codec.Float, 32
	jobs := []job{{verb: "decode", input: settings[0].file(t, gapped)}, {verb: "decode", input: settings[0].file(t, float)}}
	for _, o := range []codec.Options{
		{Target: codec.SNR(30)},
		{Target: codec.Lossless(), Preset: codec.BestPreset},
		{Target: codec.Lossless(), Predictor: codec.RLS},
		{Target: codec.MaxError(4), Mode: codec.PCM},
	} {
		stream, err := codec.Encode(in.samples, in.format, o)
		require.NoError(t, err)
		jobs = append(jobs, job{verb: "decode", input: stream})
	}
	for i, got := range gcc.run(t, jobs...) {
		assert.Equal(t, statusUnsupported, got.status, "stream %d: %s", i, got.line)
		assert.Empty(t, got.output)
	}
}
