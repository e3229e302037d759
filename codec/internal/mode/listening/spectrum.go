package listening

import (
	"math"
	"slices"
	"sync"

	"github.com/nutc/nutc/codec/internal/mode/track"
	"github.com/nutc/nutc/codec/internal/portable"
	"github.com/nutc/nutc/internal/lpc"
)

// Every product that feeds a sum is converted, so that no compiler fuses the two.

const (
	maxOrder = 20

	lagWidth   = 60   // Hz by which each peak of the spectrum is smeared
	whiteShare = 1e-5 // of the power, added as white noise to keep the fit well posed
	whiteFloor = 0.1  // and as much as rounding to whole numbers adds
	fallShare  = 1.0 / 6
)

// A profile says how the noise follows the spectrum. For a model 1/A(z), the noise
// gets the shape A(z/zeros) / A(z/poles): the same peaks, but lower and wider.
type profile struct {
	order        int
	poles, zeros float64
}

// Wideband has the square roots of narrowband's factors, which widen a peak by as
// many hertz at twice the rate. Above that the shaper's length limits them.
var narrowband, wideband = profile{12, 0.85, 0.6}, profile{maxOrder, 0.92, 0.77}

// A polynomial holds the coefficients of z⁰, z⁻¹ and so on.
type polynomial [maxOrder + 1]float64

// An analyser fits all-pole models to segments.
type analyser struct {
	profile
	rate             float64
	lagWindow        polynomial
	window, windowed []float64
}

var analysers = sync.Pool{New: func() any { return new(analyser) }}

func newAnalyser(rate float64) *analyser {
	a := analysers.Get().(*analyser)
	if a.rate == rate {
		return a
	}
	if a.rate, a.profile = rate, narrowband; rate > 12000 {
		a.profile = wideband
	}
	for lag := range a.lagWindow {
		angle := 2 * math.Pi * lagWidth * float64(lag) / rate
		a.lagWindow[lag] = portable.Exp2(float64(angle * angle * (-math.Log2E / 2)))
	}
	return a
}

func (a *analyser) release() { analysers.Put(a) }

// reach returns the length of the window, which holds any one segment.
func (a *analyser) reach() int { return 2 * segmentFrames(a.rate) }

// latest returns as much of the end of past and then input as the window reaches.
func (a *analyser) latest(past, input []int32) [][]int32 {
	input = input[max(0, len(input)-a.reach()):]
	return [][]int32{past[max(0, len(past)+len(input)-a.reach()):], input}
}

// fit models the latest samples. It gives a shaper its taps, and returns the
// variance of the model's prediction error.
func (a *analyser) fit(past, input []int32, s *track.Shaper) (variance float64) {
	correlation := a.correlate(a.latest(past, input))
	model, variance := levinson(&correlation, a.order)

	// The taps are the impulse response of the noise's shape.
	above, below := model.widened(a.zeros), model.widened(a.poles)
	var response [track.ShaperTaps + 1]float64
	copy(response[:], above[:])
	for i := 1; i < len(response); i++ {
		for k := 1; k <= min(i, a.order); k++ {
			response[i] -= float64(below[k] * response[i-k])
		}
		s.Taps[i-1] = float32(response[i] + 1<<28 - 1<<28) // rounded, so that none is denormal
	}
	return variance
}

// correlate returns the autocorrelation of some samples about their mean.
func (a *analyser) correlate(parts [][]int32) (r polynomial) {
	x, sum := a.windowed[:0], int64(0)
	for _, part := range parts {
		for _, v := range part {
			x, sum = append(x, float64(v)), sum+int64(v)
		}
	}
	if a.windowed = x; len(a.window) != len(x) {
		a.window = makeWindow(a.window, len(x))
	}
	mean := float64(sum) / float64(len(x))
	for i, weight := range a.window {
		x[i] = (x[i] - mean) * weight
	}
	for lag := range min(a.order+1, len(x)) {
		r[lag] = dot(x, x[lag:]) * a.lagWindow[lag]
	}
	r[0] = float64(r[0]*(1+whiteShare)) + whiteFloor
	return r
}

// makeWindow returns weights whose squares sum to 1. They rise slowly and fall
// fast, since nothing beyond the segment may be looked at.
func makeWindow(room []float64, length int) []float64 {
	window := slices.Grow(room[:0], length)[:length]
	for i := range window {
		t := (float64(i) + 0.5) / float64(length)
		rise, fall := min(1, t/(1-fallShare)), max(0, 1-(1-t)/fallShare)
		window[i] = rise * rise * (3 - float64(2*rise)) * (1 - float64(fall*fall))
	}
	norm := math.Sqrt(dot(window, window))
	for i := range window {
		window[i] /= norm
	}
	return window
}

// dot takes as much of x as y is long. Four sums keep the CPU from waiting on one.
func dot(x, y []float64) float64 {
	var a, b, c, d float64
	for ; len(x) >= 4 && len(y) >= 4; x, y = x[4:], y[4:] {
		a, b, c, d = a+float64(x[0]*y[0]), b+float64(x[1]*y[1]), c+float64(x[2]*y[2]), d+float64(x[3]*y[3])
	}
	for i, v := range y {
		a += float64(x[i] * v)
	}
	return a + b + c + d
}

// levinson returns the prediction error filter A(z) for an autocorrelation, and the
// variance that it leaves.
func levinson(r *polynomial, order int) (a polynomial, variance float64) {
	a[0], variance = 1, r[0]
	for f := lpc.Filter(a[:1]); len(f) <= order; {
		k := f.Levinson(r[:], variance)
		f, variance = f.AddStage(k), float64(variance*(1-float64(k*k)))
	}
	return a, variance
}

// widened returns A(z/factor).
func (p polynomial) widened(factor float64) polynomial {
	power := 1.0
	for i := range p {
		p[i], power = p[i]*power, power*factor
	}
	return p
}
