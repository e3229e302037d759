package codec_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/internal/dev/synth"
)

// withSilence starts with packets that differ in nothing but their place.
func withSilence(frames int) []float64 {
	return append(make([]float64, 1600), synth.Voice(frames-1600, 1, 16)...)
}

func TestDuplicatesAreIgnored(t *testing.T) {
	x := withSilence(40_000)
	e, d := packetPair(t, telephone, codec.Options{Target: codec.Lossless()})
	all := packets(t, e, x, 160)
	var y []float64
	for i := range all {
		for _, packet := range [][]byte{all[i], all[i], all[max(0, i-9)]} {
			var err error
			y, err = d.Decode(y, packet)
			require.NoError(t, err, "packet %d", i)
		}
	}
	requireSame(t, x, y)
}

func TestForcedRefreshIsNoDuplicate(t *testing.T) {
	x := withSilence(3200)
	e, d := packetPair(t, telephone, codec.Options{Target: codec.Lossless()})
	var y []float64
	for chunk := range slices.Chunk(x, 160) {
		e.Refresh()
		packet, err := e.Encode(nil, chunk)
		require.NoError(t, err)
		info, err := d.Peek(packet)
		require.NoError(t, err)
		require.True(t, info.StartsBlock)
		y, err = d.Decode(y, packet)
		require.NoError(t, err)
	}
	requireSame(t, x, y)
}

func TestIndependentPacketsDecodeInAnyOrder(t *testing.T) {
	x := withSilence(8000)
	for _, o := range []codec.Options{
		{Target: codec.MaxError(30)}, {Target: codec.MaxError(30), Predictor: codec.RLS}, {Target: codec.MaxError(30), Mode: codec.Flagged},
	} {
		o.Refresh = 1
		e, d := packetPair(t, telephone, o)
		all := packets(t, e, x, 160)
		for _, i := range rand.New(rand.NewPCG(1, 2)).Perm(len(all)) {
			y, err := d.Decode(nil, all[i])
			require.NoError(t, err)
			require.Len(t, y, 160)
			require.LessOrEqual(t, maxError(x[160*i:][:160], y), 30.0)
		}
	}
}

func TestRefreshSetsHowOftenBlocksStart(t *testing.T) {
	e, d := packetPair(t, telephone, codec.Options{Refresh: 800})
	assert.Equal(t, 800, d.Options().Refresh)
	for i, packet := range packets(t, e, synth.Voice(4000, 1, 16), 160) {
		info, err := d.Peek(packet)
		require.NoError(t, err)
		assert.Equal(t, codec.PacketInfo{Frames: 160, StartsBlock: i%5 == 0}, info)
		_, err = d.Decode(nil, packet)
		require.NoError(t, err)
	}
	_, err := codec.NewPacketEncoder(telephone, codec.Options{Refresh: -1})
	assert.ErrorIs(t, err, codec.ErrOptions)
}

func TestAsManyFramesAsFit(t *testing.T) {
	f, x := pcm(1000, 3, 16), synth.Voice(600, 3, 16)
	clear(x[300:900])
	for _, target := range []codec.Target{codec.Lossless(), codec.MaxError(30), codec.SNR(30), codec.Bitrate(16)} {
		for _, refresh := range []int{0, 1} {
			e, d := packetPair(t, f, codec.Options{Target: target, Refresh: refresh})
			var y []float64
			for len(y) < len(x) {
				packet, frames, err := e.EncodeWithin(nil, x[len(y):], 51)
				require.NoError(t, err)
				require.LessOrEqual(t, len(packet), 51)
				if rest := x[len(y):]; refresh == 1 && target.Name() == "lossless" && 3*frames < len(rest) {
					other, _ := packetPair(t, f, codec.Options{Target: target, Refresh: 1})
					require.Greater(t, len(packets(t, other, rest[:3*frames+3], len(x))[0]), 51, "one frame more")
				}
				had := len(y)
				y, err = d.Decode(y, packet)
				require.NoError(t, err)
				require.Len(t, y, had+3*frames)
			}
			assert.EqualValues(t, 600, e.Stats().Frames)
			assert.Equal(t, maxError(x, y), e.Stats().MaxError, "tries are not measured")
			if target.Name() == "snr" {
				assert.GreaterOrEqual(t, snr(x, y), 30.0)
			}
		}
	}
}

func TestAFrameThatCannotFitChangesNothing(t *testing.T) {
	f, x := pcm(1000, 12, 16), synth.Voice(20, 12, 16)
	e, _ := packetPair(t, f, codec.Options{Target: codec.Lossless()})
	twin, _ := packetPair(t, f, codec.Options{Target: codec.Lossless()})
	for chunk := range slices.Chunk(x, 120) {
		_, _, err := e.EncodeWithin(nil, chunk, 10)
		require.ErrorContains(t, err, "room for 10")
		assert.Equal(t, packets(t, twin, chunk, 120), packets(t, e, chunk, 120))
	}
}

func TestChargedBytesCountAgainstTheBitrate(t *testing.T) {
	e, _ := packetPair(t, telephone, codec.Options{Target: codec.Bitrate(24)})
	for chunk := range slices.Chunk(synth.Voice(40_000, 1, 16), 160) {
		e.Charge(20)
		packets(t, e, chunk, 160)
	}
	assert.InDelta(t, 15, kbps(e.Stats(), telephone), 1, "20 bytes a packet are 8 kbit/s")
}

// hum returns a steady sound whose period is no whole number of samples.
func hum(rate float64, frames int) (x []float64) {
	for i := range frames {
		phase := 2 * math.Pi * 187 * float64(i) / rate
		x = append(x, math.Round(900+6000*math.Sin(phase)+2500*math.Sin(3*phase+1)))
	}
	return x
}

func steepest(x []float64) float64 { return maxError(x[1:], x[:len(x)-1]) }

func TestLostAudioIsConcealedWithNoClick(t *testing.T) {
	for _, rate := range []float64{8000, 48000} {
		f, n := pcm(rate, 1, 16), int(rate/50)
		x := hum(rate, 20*n)
		e, _ := packetPair(t, f, codec.Options{Target: codec.Lossless(), Refresh: 1})
		all := packets(t, e, x, n)
		for _, c := range []struct{ lost, blind int }{{1, 0}, {3, 0}, {1, 1}, {3, 2}, {12, 0}, {12, 12}} {
			d, err := codec.NewPacketDecoder(e.Header())
			require.NoError(t, err)
			var y []float64
			madeUp := 0
			note := func(more []float64, err error) {
				require.NoError(t, err)
				y, madeUp = more, madeUp+d.Concealed()
			}
			for i, packet := range all {
				if i < 4 || i >= 4+c.lost {
					note(d.DecodeAt(y, int64(i*n), packet))
					note(d.DecodeAt(y, int64(i*n), packet))
				} else if i < 4+c.blind {
					note(d.Conceal(y, n))
				}
			}
			want := c.lost * n
			if c.blind == c.lost {
				want += n / 5
			}
			require.Equal(t, want, madeUp)
			requireSame(t, x[:4*n], y[:4*n])
			requireSame(t, x[4*n+madeUp:], y[4*n+madeUp:])
			assert.Less(t, steepest(y), 1.3*steepest(x), "%v at %g Hz", c, rate)
			assert.Greater(t, snr(x[4*n:5*n], y[4*n:5*n]), 10.0, "%v at %g Hz", c, rate)
		}
	}
}

func TestLostRowsAreMissingButKeepTheirTimes(t *testing.T) {
	f, nan := codec.Format{Rate: 10, Channels: 2, Encoding: codec.Table, Timed: true}, math.NaN()
	for _, c := range []struct{ sent, want []float64 }{
		{[]float64{0.1, 5, 0.2, 6, 0.3, 7, 0.4, 8, 0.5, 9}, []float64{0.1, 5, 0.2, 6, 0.3, nan, 0.4, nan, 0.5, 9}},
		{[]float64{0.1, 5, 0.2, 6, 0.3, 7, 0.4, 8, 0.7, 9}, []float64{0.1, 5, 0.2, 6, nan, nan, nan, nan, 0.7, 9}},
	} {
		e, d := packetPair(t, f, codec.Options{Target: codec.Lossless(), Refresh: 1})
		all := packets(t, e, c.sent, 4)
		y, err := d.DecodeAt(nil, 0, all[0])
		require.NoError(t, err)
		y, err = d.DecodeAt(y, 4, all[2])
		require.NoError(t, err)
		requireSame(t, c.want, y)
		assert.Equal(t, 2, d.Concealed())
	}
}

func TestAnEarlyPacketDoesNotSpoilItsBlock(t *testing.T) {
	e, d := packetPair(t, telephone, codec.Options{})
	all := packets(t, e, synth.Voice(480, 1, 16), 160)
	for _, c := range []struct {
		packet  int
		refusal string
	}{{0, ""}, {2, "start is missing"}, {1, ""}, {2, ""}} {
		y, err := d.DecodeAt(nil, int64(160*c.packet), all[c.packet])
		if c.refusal != "" {
			require.ErrorContains(t, err, c.refusal)
			continue
		}
		require.NoError(t, err)
		require.Len(t, y, 160)
	}
	_, err := d.DecodeAt(nil, 1<<40, all[0])
	require.ErrorContains(t, err, "at most 1048576")
	_, err = d.Conceal(nil, -1)
	require.Error(t, err)
}
