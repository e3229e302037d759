package codec_test

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/internal/dev/synth"
)

// A promise is a target and the test of it.
type promise struct {
	target codec.Target
	check  func(t *testing.T, f codec.Format, x, y []float64)
}

func lossless() promise {
	return promise{codec.Lossless(), func(t *testing.T, _ codec.Format, x, y []float64) { requireSame(t, x, y) }}
}

func within(bound float64) promise {
	return promise{codec.MaxError(bound), func(t *testing.T, _ codec.Format, x, y []float64) {
		require.LessOrEqual(t, maxError(x, y), bound)
	}}
}

func atLeast(decibels float64) promise {
	return promise{codec.SNR(decibels), func(t *testing.T, _ codec.Format, x, y []float64) {
		require.GreaterOrEqual(t, snr(x, y), decibels)
	}}
}

func inEachSegment(decibels float64) promise {
	return promise{codec.SegmentalSNR(decibels), func(t *testing.T, f codec.Format, x, y []float64) {
		length := max(1, int(f.Rate/50))
		for c := range f.Channels {
			x, y := column(x, c, f.Channels), column(y, c, f.Channels)
			for from := 0; from < len(x); from += length {
				to := min(len(x), from+length)
				if got := snr(x[from:to], y[from:to]); !(got >= decibels) {
					require.Failf(t, "too noisy", "channel %d has %g dB at frame %d", c, got, from)
				}
			}
		}
	}}
}

func (p promise) holds(t *testing.T, via path, f codec.Format, o codec.Options, x []float64) codec.Stats {
	o.Target = p.target
	y, stats := via(t, f, o, x)
	require.Equal(t, len(x), len(y))
	for i := range x {
		if math.IsNaN(x[i]) != math.IsNaN(y[i]) {
			require.Failf(t, "a gap moved", "sample %d is %v, not %v", i, y[i], x[i])
		}
	}
	p.check(t, f, x, y)
	require.InEpsilon(t, 1+maxError(x, y), 1+stats.MaxError, 1e-9, "the reported error")
	return stats
}

func pick[T any](r *rand.Rand, choices ...T) T { return choices[r.IntN(len(choices))] }

// Each hard signal meets each promise on each path, in a shape drawn by seed.
func TestPromisesHoldOnHardSignals(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for _, name := range slices.Sorted(maps.Keys(synth.Hard)) {
		for _, way := range slices.Sorted(maps.Keys(paths)) {
			for range 2 {
				f := pcm(pick(r, 360.0, 8000, 11025, 44100), pick(r, 1, 1, 2, 3), pick(r, 8, 12, 16, 24, 32))
				x := synth.Hard[name](pick(r, 300, 2000, 9000), f.Channels, f.Bits)
				for _, p := range []promise{
					lossless(), within(pick(r, 1, 2.5, 30, 1e6, 1e12)), atLeast(pick(r, 0.0, 10, 30, 60, 200)), inEachSegment(pick(r, 3.0, 25, 70)),
				} {
					t.Run(fmt.Sprintf("%s/%s/%gHz,%dx%d/%v", name, way, f.Rate, f.Channels, f.Bits, p.target), func(t *testing.T) {
						p.holds(t, paths[way], f, codec.Options{}, x)
					})
				}
			}
		}
	}
}

// codings are the choices besides the default under which promises are made.
var codings = []codec.Options{
	{Predictor: codec.KalmanRLS, Order: 4}, {Predictor: codec.RLS, Order: 4}, {Order: 32, Forgetting: 1}, {Order: 1, Forgetting: 0.9},
	{Mode: codec.Flagged, Order: 4}, {Mode: codec.Flagged, Packing: codec.FixedPacking, Predictor: codec.KalmanRLS, Order: 2}, {Mode: codec.PCM},
	{Preset: codec.BestPreset},
}

func TestPromisesHoldInEveryCoding(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	for i, o := range codings {
		for _, name := range slices.Sorted(maps.Keys(synth.Hard)) {
			f := pcm(8000, pick(r, 1, 2), pick(r, 8, 16, 32))
			x := withGaps(r, synth.Hard[name](1200, f.Channels, f.Bits), pick(r, 0, 0, 0.2))
			promises := []promise{lossless(), within(20), atLeast(25)}
			if o.Mode == "" {
				promises = append(promises, inEachSegment(15))
			}
			for _, p := range promises {
				via := pick(r, viaFile, viaPackets(1), viaPackets(160))
				t.Run(fmt.Sprintf("%d/%s/%v", i, name, p.target), func(t *testing.T) { p.holds(t, via, f, o, x) })
			}
		}
	}
}

func withGaps(r *rand.Rand, x []float64, share float64) []float64 {
	for i := range x {
		if r.Float64() < share || share > 0 && i/300%5 == 0 {
			x[i] = math.NaN()
		}
	}
	return x
}

func TestAnyShapeComesBack(t *testing.T) {
	for _, shape := range []struct {
		rate             float64
		frames, channels int
	}{
		{8000, 0, 1}, {8000, 1, 1}, {8000, 2, 2}, {8000, 8160, 1}, {8000, 8161, 1},
		{0.001, 50, 5}, {1e12, 20_000, 1}, {1000, 1030, codec.MaxChannels}, {48000, 17_000, 33},
	} {
		if testing.Short() && shape.frames*shape.channels > 100_000 {
			shape.frames = 40
		}
		f, x := pcm(shape.rate, shape.channels, 16), synth.Voice(shape.frames, shape.channels, 16)
		for _, p := range []promise{lossless(), atLeast(20), inEachSegment(10)} {
			t.Run(fmt.Sprint(shape, p.target), func(t *testing.T) { p.holds(t, viaFile, f, codec.Options{}, x) })
		}
	}
}

func TestSNRIsNotOvershot(t *testing.T) {
	for _, f := range []codec.Format{telephone, pcm(11025, 2, 16)} {
		x := synth.Voice(5*int(f.Rate), f.Channels, f.Bits)
		for _, target := range []float64{6, 30, 55, 75} {
			for name, via := range map[string]path{"file": viaFile, "pipe": viaPipe} {
				y, stats := via(t, f, codec.Options{Target: codec.SNR(target)}, x)
				assert.InDelta(t, target+0.15, snr(x, y), 0.15, "%s at %g Hz", name, f.Rate)
				assert.InDelta(t, snr(x, y), stats.SNR, 1e-6)
			}
		}
	}
}

// swelling is loud in its middle third only, and longer than an encoder's window.
func swelling(frames int) []float64 {
	x := synth.Voice(frames, 1, 16)
	for i := range x {
		if i < frames/3 || i > frames*2/3 {
			x[i] = float64(int(x[i]) / 16)
		}
	}
	return x
}

func TestRunningSNRHoldsWithoutAPreview(t *testing.T) {
	x := swelling(120_000)
	for _, c := range []struct {
		via   path
		every int
	}{{viaPipe, 8160}, {viaPackets(160), 160}, {viaPackets(7), 7 * 40}} {
		y, _ := c.via(t, telephone, codec.Options{Target: codec.SNR(30)}, x)
		var signal, noise float64
		for i := range x {
			if signal, noise = signal+x[i]*x[i], noise+(x[i]-y[i])*(x[i]-y[i]); (i+1)%c.every == 0 {
				require.LessOrEqual(t, noise*1000, signal, "frame %d", i)
			}
		}
		assert.Less(t, snr(x, y), 30.3)
	}
}

func TestLongSignalsKeepTheirBudgets(t *testing.T) {
	if testing.Short() {
		t.Skip("long")
	}
	x := swelling(2_400_000)
	sizes := map[string]int64{}
	for name, via := range map[string]path{"file": viaFile, "pipe": viaPipe} {
		y, stats := via(t, telephone, codec.Options{Target: codec.SNR(30)}, x)
		assert.InDelta(t, 30.15, snr(x, y), 0.15, name)
		sizes[name] = stats.Bytes
		_, stats = via(t, telephone, codec.Options{Target: codec.Bitrate(12)}, x)
		assert.InDelta(t, 12*0.99, kbps(stats, telephone), 12*0.01, name)
	}
	assert.Less(t, sizes["file"], sizes["pipe"]*9/10, "a preview should pay")
}

func TestAnHourOfSilenceThenABurst(t *testing.T) {
	if testing.Short() {
		t.Skip("long")
	}
	const hour = 3600
	second, burst := make([]float64, 8000), synth.Hard["noise"](8000, 1, 16)
	feed := func(write func([]float64) error) (err error) {
		for range hour {
			err = cmp.Or(err, write(second))
		}
		return cmp.Or(err, write(burst))
	}
	for _, p := range []promise{atLeast(30), within(3)} {
		var file bytes.Buffer
		e, err := codec.NewEncoder(&file, telephone, codec.Options{Target: p.target})
		require.NoError(t, err)
		require.NoError(t, cmp.Or(feed(e.Preview), feed(e.Write), e.Close()))
		assert.Less(t, file.Len(), 80_000)

		d, err := codec.NewDecoder(&file, codec.DecoderOptions{})
		require.NoError(t, err)
		got := make([]float64, 8000)
		for left := hour * 8000; left > 0; {
			n, err := d.Read(got[:min(left, len(got))])
			if left -= n; err != nil || slices.ContainsFunc(got[:n], func(y float64) bool { return y != 0 }) && left > 8160 {
				require.Failf(t, "the silence is broken", "%d frames before the burst: %v", left, err)
			}
		}
		got, err = readAll(d)
		require.NoError(t, err)
		p.check(t, telephone, burst, got)
	}
}

func TestBitrateIsMetClosely(t *testing.T) {
	for _, f := range []codec.Format{telephone, pcm(4000, 2, 24)} {
		for _, name := range slices.Sorted(maps.Keys(synth.Hard)) {
			x := synth.Hard[name](3*int(f.Rate), f.Channels, f.Bits)
			_, exact := viaFile(t, f, codec.Options{Target: codec.Lossless()}, x)
			for _, target := range []float64{2, 24, 300} {
				y, stats := viaFile(t, f, codec.Options{Target: codec.Bitrate(target)}, x)
				require.LessOrEqual(t, kbps(stats, f), target, name)
				switch {
				case kbps(exact, f) < 0.99*target:
					requireSame(t, x, y)
				case name == "nyquist" && target == 2:
					// Its few hundred bytes come in lumps, and files are never padded.
					assert.GreaterOrEqual(t, kbps(stats, f), 0.9*target)
				case maxError(x, y) > 0:
					assert.GreaterOrEqual(t, kbps(stats, f), 0.98*target, "%s at %g Hz", name, f.Rate)
				}
			}
		}
	}
}

func TestFlushesLeaveABitrateIntact(t *testing.T) {
	x := synth.Voice(40_000, 1, 16)
	for _, preview := range [][]float64{nil, x} {
		for _, lengths := range [][]int{{39_900, 100}, {160, 39_840}, {20_000, 20_000}, slices.Repeat([]int{800}, 50)} {
			var file bytes.Buffer
			e, err := codec.NewEncoder(&file, telephone, codec.Options{Target: codec.Bitrate(16)})
			require.NoError(t, err)
			if preview != nil {
				require.NoError(t, e.Preview(preview))
			}
			rest := x
			for _, n := range lengths {
				require.NoError(t, cmp.Or(e.Write(rest[:n]), e.Flush()))
				rest = rest[n:]
			}
			require.NoError(t, e.Close())
			assert.InDelta(t, 15.5, kbps(e.Stats(), telephone), 0.5, "%v", lengths[:2])
			assert.Greater(t, snr(x, decode(t, file.Bytes())), 15.0, "%v", lengths[:2])
		}
	}
}

func TestBitrateIsSpentThoughTheSurveySeesSilence(t *testing.T) {
	if testing.Short() {
		t.Skip("long")
	}
	x := synth.Voice(2_200_000, 1, 16)
	for from := 0; from < len(x); from += block {
		clear(x[from:min(len(x), from+block/3)])
	}
	_, stats, err := tryEncode(telephone, codec.Options{Target: codec.Bitrate(8), Order: 2}, x, true)
	require.NoError(t, err)
	assert.InDelta(t, 7.92, kbps(stats, telephone), 0.08)
}

func TestTooLowABitrateNamesTheLowest(t *testing.T) {
	for _, frames := range []int{1, 5000, 1_200_000} {
		if testing.Short() && frames > 5000 {
			continue
		}
		x := synth.Voice(frames, 1, 16)
		try := func(target float64) error {
			_, _, err := tryEncode(telephone, codec.Options{Target: codec.Bitrate(target)}, x, true)
			return err
		}
		var tooLow *codec.BitrateError
		require.ErrorAs(t, try(0.01), &tooLow)
		assert.NoError(t, try(tooLow.Lowest), "%d frames at %g kbit/s", frames, tooLow.Lowest)
		assert.ErrorAs(t, try(tooLow.Lowest*0.8), &tooLow)
	}
	_, _, err := tryEncode(telephone, codec.Options{Target: codec.Bitrate(100)}, nil, true)
	assert.ErrorContains(t, err, "empty signal")
}

func TestChangeAfterPreviewIsAnError(t *testing.T) {
	loud := synth.Voice(9000, 1, 16)
	quiet := synth.Voice(9000, 1, 10)
	for want, second := range map[string][]float64{"length changed": loud[:8999], "SNR was missed": quiet} {
		e, err := codec.NewEncoder(io.Discard, telephone, codec.Options{})
		require.NoError(t, err)
		assert.ErrorContains(t, errors.Join(e.Preview(loud), e.Write(second), e.Close()), want)
	}
}
