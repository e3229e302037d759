// Package synth makes the signals that tests feed the codec. They are seeded and
// use integer arithmetic only, so they are the same on every CPU.
package synth

import "math/rand/v2"

// A Maker returns a signal of so many frames and channels, as signed integers of
// the given width.
type Maker func(frames, channels, bits int) []float64

// Hard holds the signals on which a promise is most likely to break.
var Hard = map[string]Maker{
	"silence":  each(func(_, _ int, _ *rand.Rand) int64 { return 0 }),
	"offset":   each(func(_, c int, r *rand.Rand) int64 { return fullScale*7/8 - int64(c)<<24 + r.Int64N(1<<21) }),
	"square":   each(func(t, c int, _ *rand.Rand) int64 { return fullScale * int64(t/(23+c)%2*2-1) }),
	"nyquist":  each(func(t, _ int, _ *rand.Rand) int64 { return fullScale * int64(t%2*2-1) }),
	"noise":    each(func(_, _ int, r *rand.Rand) int64 { return r.Int64N(2*fullScale) - fullScale }),
	"impulses": each(func(t, c int, _ *rand.Rand) int64 { return fullScale * int64(1/(1+(t+500*c+1000)%3001)) }),
	"tone":     each(func(t, c int, _ *rand.Rand) int64 { return sine(int64(t) * int64(3571+400*c)) }),
	"voice":    Voice,
}

const fullScale = 1 << 31

// each builds a Maker from a function that gives 32-bit samples.
func each(sample func(t, channel int, r *rand.Rand) int64) Maker {
	return func(frames, channels, bits int) []float64 {
		r := rand.New(rand.NewPCG(1, 2))
		samples := make([]float64, frames*channels)
		for i := range samples {
			samples[i] = float64(max(-fullScale, min(fullScale-1, sample(i/channels, i%channels, r))) >> (32 - bits))
		}
		return samples
	}
}

// sine is two parabolas, with a period of 65,536.
func sine(phase int64) int64 {
	x := phase%65536 - 32768
	return 8 * x * (32768 - max(x, -x))
}

// Voice is a buzz through a resonance, in syllables with pauses between. Its
// channels share the buzz.
func Voice(frames, channels, bits int) []float64 {
	last, before := make([]int64, channels), make([]int64, channels)
	var buzz int64
	return each(func(t, c int, r *rand.Rand) int64 {
		if c == 0 {
			loudness := max(0, sine(int64(t)*19+32768)>>21) + 4
			if buzz = loudness * (r.Int64N(1<<15) - 1<<14); t%(60+t/2000%17) == 0 {
				buzz += loudness << 18
			}
		}
		pitch := 1500 + sine(int64(t)*7)>>23
		x := buzz + r.Int64N(1<<18) - 1<<17 + (pitch*last[c]-920*before[c])>>10
		last[c], before[c] = x, last[c]
		return x
	})(frames, channels, bits)
}
