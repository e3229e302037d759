package denoise

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nutc/nutc/predictor/smooth"
)

// A Tally is what was done to one channel, as repair.ChannelSmooth has it.
type Tally struct {
	Channel         int
	Known, Sparse   int64
	Filled, Missing int64
	Change          float64 // kept as an RMS, since a sum of squares could overflow
}

func (t *Tally) count(before, after float64, sparse bool) {
	switch {
	case math.IsNaN(after):
		t.Missing++
	case math.IsNaN(before):
		t.Filled++
	case finite(before):
		if t.Known++; sparse {
			t.Sparse++
		}
		n := float64(t.Known)
		t.Change = math.Hypot(t.Change*math.Sqrt((n-1)/n), (before/2-after/2)*(2/math.Sqrt(n)))
	}
}

// A result is what came of one channel of a window, besides its estimate.
type result struct {
	sparse bool // it had too few samples
	report *smooth.Report
}

func bands(r *smooth.Report) []*smooth.Band {
	return []*smooth.Band{&r.Parametric, &r.Discrete, &r.Smoothed}
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// A window is what the channels of a run of frames have in common.
type window struct {
	*Options
	first        bool      // of the signal
	sections     []int     // the starts of those given
	times, input []float64 // either may be nil
}

// setTimes takes a time channel as loggers write it: perhaps newest first, and
// with some times missing. Those are spread evenly between their neighbours.
func (w *window) setTimes(times []float64) {
	first := slices.IndexFunc(times, finite)
	if first < 0 {
		return
	}
	last := first
	for i, t := range times {
		if finite(t) {
			if i > last+1 {
				floats.Span(times[last:i+1], times[last], t)
			}
			last = i
		}
	}
	for i := range times {
		times[i] = times[min(max(i, first), last)]
	}
	if times[last] < times[first] && slices.IsSortedFunc(times, func(a, b float64) int { return cmp.Compare(b, a) }) {
		floats.Scale(-1, times)
	}
	w.times = times
}

func (w *window) uneven() bool {
	for i := 1; i < len(w.times); i++ {
		mean := (w.times[len(w.times)-1] - w.times[0]) / float64(len(w.times)-1)
		if math.Abs(w.times[i]-w.times[i-1]-mean) > math.Abs(mean)/2 {
			return true
		}
	}
	return false
}

// smooth returns what a channel's samples become. Infinite ones stay as they are.
func (w *window) smooth(measured []float64, r *result) ([]float64, error) {
	estimate, err := w.estimateAtAnyScale(measured, r)
	if errors.Is(err, smooth.ErrTooFew) {
		r.sparse = true
		return measured, nil
	}
	if err != nil {
		return nil, err
	}

	// A spline can swing far out in a long gap. A given model is trusted.
	low, high := math.Inf(-1), math.Inf(1)
	if w.Fill && w.Model == nil {
		known := slices.DeleteFunc(slices.Clone(measured), func(z float64) bool { return !finite(z) })
		low, high = slices.Min(known), slices.Max(known)
		low, high = low-(high-low)/2, high+(high-low)/2
	}
	for i, z := range measured {
		if math.IsNaN(z) && w.Fill {
			estimate[i] = min(max(estimate[i], low), high)
		} else if !finite(z) {
			estimate[i] = z
		}
	}
	return estimate, nil
}

func (w *window) estimate(measured []float64, r *result) ([]float64, error) {
	switch w.Method {
	case Spline:
		curve, err := smooth.Spline(w.times, measured, w.Stiffness)
		return curve.Values, err
	case Auto:
		curve, err := smooth.AdaptiveSpline(w.times, measured)
		if err == nil && !slices.ContainsFunc(measured, func(z float64) bool { return z < 0 }) {
			for i, x := range curve.Values {
				curve.Values[i] = max(x, 0)
			}
		}
		return curve.Values, err
	case Local:
		var starts []int
		if len(w.Sections) > 0 {
			starts = slices.Compact(append([]int{}, w.sections...))
		}
		curve, err := smooth.LocalSpline(w.times, measured, starts)
		return curve.Values, err
	}

	k := smooth.Kalman{Input: w.input, Modified: w.Method == Modified}
	if !slices.ContainsFunc(measured, finite) {
		return nil, smooth.ErrTooFew
	}
	if w.Model == nil {
		var err error
		if k.Model, err = smooth.Fit(measured, w.Order); err != nil {
			return nil, err
		}
	} else {
		model := *w.Model
		if k.Model = &model; !w.first { // its initial state is that of the first window
			model.InitialState, model.InitialCovariance = nil, nil
		}
	}
	if w.Check != nil {
		if report, err := k.Check(measured); err == nil {
			r.report = &report
		} else if !errors.Is(err, smooth.ErrTooFew) {
			return nil, err
		}
	}
	return k.Smooth(measured)
}
