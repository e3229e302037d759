package statespace

import (
	"math"
	"slices"

	"github.com/nutc/nutc/predictor/internal/linear"
)

const (
	// historyLength is how many samples a forecaster is identified from.
	historyLength = 4096
	// fewestKnown is the least that one can be identified from.
	fewestKnown = 16
	// drift is how far its squared errors may grow before it is identified anew.
	drift = 1.3
)

// A sample is an input and the output measured with it, NaN if that was lost.
type sample struct{ input, output float64 }

// A forecaster stands in for lost measurements. It identifies an AR or ARMAX
// model from the samples before a dropout (the paper's external prediction),
// and only when one begins, so an unbroken signal costs next to nothing.
type forecaster struct {
	maxOrder   int
	outputOnly bool // AR

	history []sample // ends at most historyLength after the last measurement
	silence int      // samples since the last measurement
	last    float64  // that measurement

	filter        *linear.Filter // runs the identified model, on scaled samples
	input, output scale
	learnedFrom   int     // measurements
	fresh         int     // measurements since
	surprise      float64 // the sum of their squared errors, each over its variance
}

// step returns the measurement if there is one, and otherwise a forecast. Until
// a model has been identified, that is the last measurement.
func (f *forecaster) step(input, measured float64) (value float64, identified bool) {
	if f.outputOnly {
		input = 0
	}
	lost := math.IsNaN(measured)
	if lost && f.silence == 0 && f.outdated() {
		f.learn()
	}
	f.remember(sample{input, measured})
	if f.filter == nil {
		return f.last, false
	}
	forecast := f.follow(sample{f.input.shrink(input), f.output.shrink(measured)})
	if !lost {
		return measured, true
	}
	// A model that was right for the history can still run away in a long dropout.
	const reach = 10 // times the history's largest swing
	if math.IsNaN(forecast) {
		return f.last, false
	}
	return f.output.restore(min(max(forecast, -reach), reach)), true
}

func (f *forecaster) remember(s sample) {
	if math.IsNaN(s.output) {
		f.silence = min(f.silence+1, historyLength)
	} else {
		if f.silence == historyLength { // the history has a hole, so start it again
			f.history = f.history[:0]
		}
		f.silence, f.last = 0, s.output
		f.fresh++
	}
	if f.silence == historyLength {
		return
	}
	if len(f.history) == 2*historyLength {
		f.history = slices.Delete(f.history, 0, historyLength)
	}
	f.history = append(f.history, s)
}

// follow runs the identified model over a scaled sample, and returns what it expected.
func (f *forecaster) follow(s sample) float64 {
	expected := f.filter.Output(s.input)
	if innovation := s.output - expected; !math.IsNaN(innovation) {
		f.surprise += innovation * innovation / f.filter.Variance
		f.filter.Correct(innovation)
	}
	f.filter.Advance(s.input)
	return expected
}

// outdated reports whether identifying again is worth its cost, which it spreads
// over enough new measurements to keep the time per sample bounded.
func (f *forecaster) outdated() bool {
	if f.fresh < max(fewestKnown, f.learnedFrom/2) {
		return false
	}
	return f.learnedFrom < historyLength/2 || !(f.surprise < drift*float64(f.fresh))
}

// learn identifies a model from the history, and brings its filter up to now.
func (f *forecaster) learn() {
	recent := f.history[max(0, len(f.history)-historyLength):]
	recent = slices.Clone(recent[slices.IndexFunc(recent, func(s sample) bool { return !math.IsNaN(s.output) }):])
	known := countKnown(recent)
	if known < fewestKnown {
		return
	}
	f.input = scaleOf(recent, func(s sample) float64 { return s.input })
	f.output = scaleOf(recent, func(s sample) float64 { return s.output })
	for i, s := range recent {
		recent[i] = sample{f.input.shrink(s.input), f.output.shrink(s.output)}
	}
	f.filter = linear.NewFilter(identify(recent, f.maxOrder, f.outputOnly).system())
	for _, s := range recent {
		f.follow(s)
	}
	f.learnedFrom, f.fresh, f.surprise = known, 0, 0
}

func countKnown(samples []sample) (known int) {
	for _, s := range samples {
		if !math.IsNaN(s.output) {
			known++
		}
	}
	return known
}

// A scale maps a signal's range onto −1 to 1.
type scale struct{ centre, swing float64 }

func scaleOf(samples []sample, field func(sample) float64) scale {
	low, high := math.Inf(1), math.Inf(-1)
	for _, s := range samples {
		if x := field(s); !math.IsNaN(x) {
			low, high = min(low, x), max(high, x)
		}
	}
	if low == high {
		return scale{low, 1}
	}
	return scale{(low + high) / 2, (high - low) / 2}
}

func (s scale) shrink(x float64) float64  { return (x - s.centre) / s.swing }
func (s scale) restore(x float64) float64 { return x*s.swing + s.centre }
