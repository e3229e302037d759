package codec_test

import (
	"bytes"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/internal/dev/synth"
)

func tuned(kbps float64) codec.Options {
	return codec.Options{Target: codec.Bitrate(kbps), Tune: codec.Listening}
}

// noiseIn returns the error's power and the power of its differences, in the
// 20 ms segments of x that are far above or far below its mean power.
func noiseIn(x, y []float64, loud bool) (power, differences float64) {
	var mean, count float64
	for _, v := range x {
		mean += v * v / float64(len(x))
	}
	for at := 1; at+160 <= len(x); at += 160 {
		var own float64
		for _, v := range x[at : at+160] {
			own += v * v / 160
		}
		for i := at; i < at+160 && (loud && own > mean || !loud && own < mean/100); i++ {
			e, before := x[i]-y[i], x[i-1]-y[i-1]
			power, differences, count = power+e*e, differences+(e-before)*(e-before), count+1
		}
	}
	return power / count, differences / count
}

func TestTunedNoiseFollowsTheSound(t *testing.T) {
	x := synth.Voice(9000, 1, 16) // its resonance is at a low frequency
	for name, c := range map[string]struct {
		via path
		o   codec.Options
	}{
		"file": {viaFile, codec.Options{}}, "pipe": {viaPipe, codec.Options{}}, "live": {viaPackets(160), codec.Options{}},
		"rls": {viaPackets(160), codec.Options{Predictor: codec.RLS, Order: 4}}, "best": {viaPackets(160), codec.Options{Preset: codec.BestPreset}},
	} {
		c.o.Target, c.o.Tune = codec.Bitrate(32), codec.Listening
		y, _ := c.via(t, telephone, c.o, x)
		loud, differences := noiseIn(x, y, true)
		quiet, _ := noiseIn(x, y, false)
		assert.Greater(t, loud, 10*quiet, "%s: in time", name)
		assert.Less(t, differences, 1.7*loud, "%s: in frequency, where white noise would have 2", name)
	}
}

func TestATunedRateHoldsOnHardSignals(t *testing.T) {
	r := rand.New(rand.NewPCG(14, 14))
	for _, name := range slices.Sorted(maps.Keys(synth.Hard)) {
		f := pcm(pick(r, 4000.0, 11025, 16000, 96000), pick(r, 1, 2, 3), pick(r, 8, 16, 24, 32))
		x := withGaps(r, synth.Hard[name](3000, f.Channels, f.Bits), pick(r, 0, 0, 0.02))
		o := tuned(pick(r, 1.5, 4) * f.Rate * float64(f.Channels) / 1000)
		t.Run(fmt.Sprintf("%s/%gHz,%dx%d/%v", name, f.Rate, f.Channels, f.Bits, o.Target), func(t *testing.T) {
			y, stats := pick(r, viaFile, viaPipe)(t, f, o, x)
			assert.LessOrEqual(t, kbps(stats, f), o.Target.Values()[0])
			assert.Greater(t, snr(x, y), 1.0)
		})
	}
}

func TestTuningIsTheSameAtEveryScale(t *testing.T) {
	counts := synth.Voice(9000, 1, 16)
	y, _ := viaFile(t, telephone, tuned(20), counts)
	for _, scale := range []float64{1e-9, 1.0 / 30001, 1e6} {
		x := make([]float64, len(counts))
		for i := range x {
			x[i] = float64(float32(counts[i] * scale))
		}
		scaled, _ := viaFile(t, codec.Format{Rate: 8000, Channels: 1, Encoding: codec.Float, Bits: 32}, tuned(20), x)
		assert.InDelta(t, snr(counts, y), snr(x, scaled), 1, "at a scale of %g", scale)
	}
}

func TestATunedStreamSaysSo(t *testing.T) {
	info, err := codec.Inspect(bytes.NewReader(encode(t, telephone, tuned(16), synth.Voice(2000, 1, 16))))
	require.NoError(t, err)
	assert.Equal(t, codec.Listening, info.Options.Tune)
}

func TestWhatCannotBeTunedIsRefused(t *testing.T) {
	table := codec.Format{Rate: 8000, Channels: 1, Encoding: codec.Table}
	for reason, c := range map[string]struct {
		f codec.Format
		o codec.Options
	}{
		"break the snr target":       {telephone, codec.Options{Tune: codec.Listening}},
		"break the max-error target": {telephone, codec.Options{Tune: codec.Listening, Target: codec.MaxError(3)}},
		"break the lossless target":  {telephone, codec.Options{Tune: codec.Listening, Target: codec.Lossless()}},
		"residual mode, not adpcm":   {telephone, codec.Options{Tune: codec.Listening, Mode: codec.ADPCM}},
		"not for a table":            {table, tuned(16)},
		"not at 360 Hz":              {pcm(360, 1, 16), tuned(1)},
		`unknown tuning "film"`:      {telephone, codec.Options{Tune: "film", Target: codec.Bitrate(16)}},
		"for live packets":           {telephone, codec.Options{Target: codec.Bitrate(16), Burst: new(time.Second)}},
		"goes with a bit rate":       {telephone, codec.Options{Burst: new(time.Second)}},
		"from 0 up, not -1s":         {telephone, codec.Options{Target: codec.Bitrate(16), Burst: new(-time.Second)}},
		"lattice predictor, not rls": {telephone, codec.Options{Preset: codec.BetterPreset, Predictor: codec.RLS}},
		"residual mode, not pcm":     {telephone, codec.Options{Preset: codec.BetterPreset, Mode: codec.PCM}},
	} {
		_, _, err := tryEncode(c.f, c.o, nil, false)
		assert.ErrorIs(t, err, codec.ErrOptions, reason)
		assert.ErrorContains(t, err, reason)
	}
}

func TestTheBetterPresetGainsWithinTheFormat(t *testing.T) {
	for _, f := range []codec.Format{telephone, pcm(8000, 3, 24)} {
		x, o := synth.Voice(9000, f.Channels, f.Bits), codec.Options{Target: codec.Bitrate(20 * float64(f.Channels))}
		plain := encode(t, f, o, x)
		o.Preset = codec.BetterPreset
		searched := encode(t, f, o, x)
		assert.Greater(t, snr(x, decode(t, searched)), snr(x, decode(t, plain))+0.5)
		assert.Equal(t, plain[:30], searched[:30], "the header")
	}
}

func TestTheBetterPresetKeepsEveryPromise(t *testing.T) {
	r := rand.New(rand.NewPCG(15, 15))
	for _, name := range slices.Sorted(maps.Keys(synth.Hard)) {
		f := pcm(8000, pick(r, 1, 2, 11), pick(r, 8, 16, 32))
		x := withGaps(r, synth.Hard[name](700, f.Channels, f.Bits), pick(r, 0, 0, 0.2))
		for _, p := range []promise{lossless(), within(20), atLeast(pick(r, 10.0, 45, 200)), inEachSegment(pick(r, 15.0, 45))} {
			via := pick(r, viaFile, viaPackets(7), viaPackets(400))
			t.Run(fmt.Sprintf("%s/%v", name, p.target), func(t *testing.T) { p.holds(t, via, f, codec.Options{Preset: codec.BetterPreset}, x) })
		}
	}
}

func TestASearchDoesNotDependOnThreads(t *testing.T) {
	x, o := synth.Voice(45_000, 1, 16), tuned(12)
	clear(x[17_000:33_000]) // a block of exact silence, beside others in the lanes
	x[40_000] = math.NaN()
	o.Threads = 1
	alone := encode(t, telephone, o, x)
	o.Threads = 3
	assert.Equal(t, alone, encode(t, telephone, o, x))
}
