package codec_test

import (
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

// A tally is the frames and the bytes up to the end of a packet.
type tally struct{ frames, bytes int }

// send passes a signal through packets of the lengths that next gives.
func send(t *testing.T, f codec.Format, o codec.Options, x []float64, next func() int) (tallies []tally, decoded []float64) {
	e, d := packetPair(t, f, o)
	for tallies = []tally{{}}; len(x) > 0; {
		last, n := tallies[len(tallies)-1], min(next()*f.Channels, len(x))
		packet, err := e.Encode(nil, x[:n])
		if err == nil {
			decoded, err = d.Decode(decoded, packet)
		}
		if err != nil {
			require.NoError(t, err, "at frame %d", last.frames)
		}
		tallies, x = append(tallies, tally{last.frames + n/f.Channels, last.bytes + len(packet)}), x[n:]
	}
	return tallies, decoded
}

// overdraft returns the most bytes beyond the rate in any run of packets that has
// at least so many frames.
func overdraft(tallies []tally, bytesPerFrame float64, frames int) float64 {
	ahead := func(t tally) float64 { return float64(t.bytes) - bytesPerFrame*float64(t.frames) }
	most, lowest, from := math.Inf(-1), math.Inf(1), 0
	for _, end := range tallies {
		for ; end.frames-tallies[from].frames >= frames; from++ {
			lowest = min(lowest, ahead(tallies[from]))
		}
		most = max(most, ahead(end)-lowest)
	}
	return most
}

// onsets alternates silence, of up to five seconds, with a signal.
func onsets(r *rand.Rand, f codec.Format, signal synth.Maker) (x []float64) {
	for range 2 {
		x = append(x, make([]float64, r.IntN(5*int(f.Rate))*f.Channels)...)
		x = append(x, signal(2*int(f.Rate)+r.IntN(2*int(f.Rate)), f.Channels, f.Bits)...)
	}
	return x
}

func TestEachLiveRatePromiseHoldsOverEveryWindow(t *testing.T) {
	r := rand.New(rand.NewPCG(13, 13))
	for _, name := range slices.Sorted(maps.Keys(synth.Hard)) {
		for _, burst := range []*time.Duration{nil, new(time.Duration(0)), new(pick(r, 50*time.Millisecond, time.Second, time.Hour))} {
			f := pcm(pick(r, 500.0, 1000, 4000), pick(r, 1, 1, 2), pick(r, 8, 16, 24))
			kbps := pick(r, 1.2, 2, 5) * f.Rate / 1000
			o := codec.Options{Target: codec.Bitrate(kbps), Burst: burst, Order: 4}
			if f.Rate == 4000 {
				o.Tune = codec.Listening
			}
			x, least, spread := onsets(r, f, synth.Hard[name]), pick(r, 80, 200, 1500), pick(r, 1, 300)
			t.Run(fmt.Sprintf("%s/%gHz,%dx%d/%g/%v", name, f.Rate, f.Channels, f.Bits, kbps, burst != nil), func(t *testing.T) {
				tallies, _ := send(t, f, o, x, func() int { return least + r.IntN(spread) })
				if burst == nil {
					assert.LessOrEqual(t, overdraft(tallies, kbps*125/f.Rate, 4*int(f.Rate)), 1e-6)
					return
				}
				if *burst == 0 {
					tallies = tallies[:len(tallies)-1] // see TestAScrapAtTheEndIsSent
				}
				assert.LessOrEqual(t, overdraft(tallies, kbps*125/f.Rate, 1), kbps*125*burst.Seconds()+1e-6)
			})
		}
	}
}

func TestADeeperBurstGivesLessNoise(t *testing.T) {
	x, before := synth.Voice(24_000, 1, 16), 0.0
	for _, burst := range []time.Duration{0, 200 * time.Millisecond, time.Second} {
		tallies, y := send(t, telephone, codec.Options{Target: codec.Bitrate(24), Burst: &burst}, x, func() int { return 160 })
		assert.Greater(t, snr(x, y), before+1, "%v", burst)
		assert.Greater(t, tallies[len(tallies)-1].bytes, 3*3000*8/10, "%v: most of the rate is used", burst)
		before = snr(x, y)
	}
}

func TestALiveStepFollowsAChangeOfLevel(t *testing.T) {
	quiet := synth.Voice(32_000, 1, 16)
	o := codec.Options{Target: codec.Bitrate(24), Burst: new(time.Second)}
	alone, _ := viaPackets(160)(t, pcm(8000, 1, 24), o, quiet)
	for name, before := range map[string][]float64{"48 dB louder": synth.Voice(16_000, 1, 24), "silence": make([]float64, 16_000)} {
		y, _ := viaPackets(160)(t, pcm(8000, 1, 24), o, slices.Concat(before, quiet))
		assert.Greater(t, snr(quiet[20_000:], y[36_000:]), snr(quiet[20_000:], alone[20_000:])-6, "2.5 s after %s", name)
	}
}

func TestAScrapAtTheEndIsSent(t *testing.T) {
	x := synth.Hard["noise"](16_001, 1, 16)
	for _, burst := range []*time.Duration{nil, new(time.Duration(0)), new(10 * time.Millisecond)} {
		tallies, y := send(t, telephone, codec.Options{Target: codec.Bitrate(8), Burst: burst}, x, func() int { return 160 })
		assert.Len(t, y, len(x))
		assert.LessOrEqual(t, tallies[101].bytes-tallies[100].bytes, 20, "it fits the slot of a whole packet")
	}

	e, _ := packetPair(t, telephone, codec.Options{Target: codec.Bitrate(8), Burst: new(time.Duration(0))})
	for _, frames := range []int{160, 3} {
		_, err := e.Encode(nil, x[:frames])
		require.NoError(t, err)
	}
	_, err := e.Encode(nil, x[:2])
	assert.ErrorAs(t, err, new(*codec.BitrateError), "only one scrap is excused")

	noted := telephone
	noted.Notes = true
	e, _ = packetPair(t, noted, codec.Options{Target: codec.Bitrate(8), Burst: new(time.Duration(0))})
	_, err = e.Encode(nil, x[:160])
	require.NoError(t, err)
	e.Annotate([]codec.Note{{Text: fmt.Sprint(x[:20])}})
	_, err = e.Encode(nil, x[:3])
	assert.ErrorAs(t, err, new(*codec.BitrateError), "nor one that is larger than a slot")
}

func TestALiveRateJustAboveTheHeadsHolds(t *testing.T) {
	f, x := pcm(400, 1, 16), synth.Hard["noise"](8000, 1, 16)
	tallies, _ := send(t, f, codec.Options{Target: codec.Bitrate(3.4)}, x, func() int { return 4 })
	assert.LessOrEqual(t, overdraft(tallies, 3.4*125/400, 1600), 1e-6)
}

func TestAGenerousLiveRateIsExact(t *testing.T) {
	x := synth.Voice(8000, 1, 16)
	for _, o := range []codec.Options{{}, {Tune: codec.Listening}, {Burst: new(time.Duration(0))}} {
		o.Target = codec.Bitrate(160)
		y, _ := viaPackets(160)(t, telephone, o, x)
		requireSame(t, x, y)
	}
}
