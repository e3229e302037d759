//go:build cross

package cross_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/signalfile"
	"github.com/nutc/nutc/internal/dev/shared"
)

type signal struct {
	name    string
	format  codec.Format
	samples []float64
}

func (s signal) frames() int { return len(s.samples) / s.format.Channels }

// mayHaveRemainder picks out the sensor signals whose values are few, or on a coarse grid.
func (s signal) mayHaveRemainder() bool {
	kind, _, _ := strings.Cut(s.name, ",")
	return s.format.Rate < 4000 &&
		slices.Contains([]string{"rails", "square", "clicks", "clipped", "strided", "scaled", "ecg-mimic037.wav"}, kind)
}

// first cuts a signal to at most so many samples.
func (s signal) first(samples int) signal {
	s.samples = s.samples[:min(len(s.samples), samples-samples%s.format.Channels)]
	return s
}

func load(t *testing.T, path string) signal {
	t.Helper()
	r, err := signalfile.Open(path, signalfile.ReadOptions{})
	require.NoError(t, err)
	defer func() { require.NoError(t, r.Close()) }()
	samples, err := r.ReadAll()
	require.NoError(t, err)
	return signal{filepath.Base(path), r.Format(), samples}
}

// recordings returns every shared WAV file of integers.
func recordings(t *testing.T) (all []signal) {
	t.Helper()
	for _, path := range append(shared.Glob(t, "corpus", "*/*.wav"), shared.Glob(t, "field", "*.wav")...) {
		if s := load(t, path); s.format.Encoding == codec.Integer {
			all = append(all, s)
		}
	}
	return all
}

// A shape gives a sample from its frame, the channel's last sample, and the frame's sample of the
// channel before. top is the size of full scale.
type shape struct {
	name string
	next func(r *rand.Rand, t int, last, beside, top float64) float64
}

func sometimes(r *rand.Rand, odds int, rare, usual float64) float64 {
	if r.IntN(odds) == 0 {
		return rare
	}
	return usual
}

var shapes = []shape{
	{"silence", func(*rand.Rand, int, float64, float64, float64) float64 { return 0 }},
	{"lowest", func(_ *rand.Rand, _ int, _, _, top float64) float64 { return -top }},
	{"noise", func(r *rand.Rand, _ int, _, _, top float64) float64 { return (2*r.Float64() - 1) * top }},
	{"rails", func(_ *rand.Rand, t int, _, _, top float64) float64 { return float64(t%2*2-1) * top }},
	{"square", func(_ *rand.Rand, t int, _, _, top float64) float64 { return float64(t/97%2*2-1) * top }},
	{"clicks", func(r *rand.Rand, _ int, _, _, top float64) float64 { return sometimes(r, 400, top, 0) }},
	{"clipped", func(_ *rand.Rand, t int, _, _, top float64) float64 { return 1.5 * top * math.Sin(float64(t)/9) }},
	{"bursts", func(r *rand.Rand, t int, _, _, top float64) float64 {
		return r.NormFloat64() * top / 4 * float64(t/600%2)
	}},
	{"counter", func(_ *rand.Rand, t int, _, _, top float64) float64 { return math.Mod(float64(3*t), min(top, 250)) }},
	{"ramp", func(_ *rand.Rand, t int, _, _, top float64) float64 { return float64(t)*0.37 - top/2 }},
	{"holds", func(r *rand.Rand, _ int, last, _, top float64) float64 {
		return sometimes(r, 50, r.Float64()*top, last)
	}},
	{"strided", func(r *rand.Rand, _ int, last, _, _ float64) float64 { return last + float64(12*r.IntN(5)-24) }},
	{"scaled", func(r *rand.Rand, t int, _, _, _ float64) float64 {
		return 7.31*math.Round(9*math.Sin(float64(t)/20)+r.NormFloat64()) + 3
	}},
	{"opposed", func(r *rand.Rand, _ int, last, beside, _ float64) float64 {
		return 0.1*last - beside + 9*r.NormFloat64()
	}},
	{"copied", func(r *rand.Rand, t int, last, beside, _ float64) float64 {
		if beside != 0 && t < 2000 {
			return beside
		}
		return last + sometimes(r, 4, 20*r.NormFloat64(), 0)
	}},
}

// hardSignals returns each shape at several widths, channel counts and rates. Go takes the slow ones for sensors.
func hardSignals() (all []signal) {
	formats := []codec.Format{
		{Rate: 8000, Channels: 1, Bits: 16}, {Rate: 44100, Channels: 2, Bits: 32}, {Rate: 4000, Channels: 5, Bits: 4},
		{Rate: 0.5, Channels: 1, Bits: 12}, {Rate: 250, Channels: 3, Bits: 24}, {Rate: 1000, Channels: 2, Bits: 32},
	}
	for i, s := range shapes {
		for _, f := range formats {
			all = append(all, s.signal(f, 3000, uint64(i)))
		}
	}
	return append(all,
		shapes[2].signal(formats[0], 1, 1),
		shapes[0].signal(formats[0], 100_000, 1),
		shapes[13].signal(codec.Format{Rate: 8000, Channels: codec.MaxChannels, Bits: 16}, 20, 1))
}

func (s shape) signal(f codec.Format, frames int, seed uint64) signal {
	f.Encoding = codec.Integer
	r := rand.New(rand.NewPCG(seed, uint64(f.Bits)))
	top := math.Ldexp(1, f.Bits-1)
	last := make([]float64, f.Channels)
	var samples []float64
	for t := range frames {
		beside := 0.0
		for c := range last {
			last[c] = min(max(math.Floor(s.next(r, t, last[c], beside, top)), -top), top-1)
			beside = last[c]
		}
		samples = append(samples, last...)
	}
	return signal{fmt.Sprintf("%s, %d × %d bits at %g Hz", s.name, f.Channels, f.Bits, f.Rate), f, samples}
}
