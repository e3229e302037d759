package denoise

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nutc/nutc/predictor/smooth"
)

// A Channel is the tally of what was done to one.
type Channel struct {
	Index int
	// Known samples came in, Filled ones were estimated, and Missing ones remain so.
	Known, Filled, Missing int64
	// Windows were smoothed, and Skipped ones had too few samples for it.
	Windows, Skipped int
	// Report is the first window's under [Options.Check], and Passed counts the
	// windows that passed each test, in the order of [Tests].
	Report *smooth.Report
	Passed [len(Tests)]int
	// Checked windows were tested, and Fitted ones passed every test.
	Checked, Fitted int

	removed float64 // the RMS change so far; a sum of squares could overflow
}

// Tests names the figures that [PValues] returns.
var Tests = [...]string{"bias", "whiteness", "parametric bootstrap", "discrete bootstrap", "smoothed bootstrap"}

// PValues lists a report's figures.
func PValues(r *smooth.Report) [len(Tests)]float64 {
	return [...]float64{r.Bias, r.Whiteness, r.Parametric.P, r.Discrete.P, r.Smoothed.P}
}

func bands(r *smooth.Report) []*smooth.Band {
	return []*smooth.Band{&r.Parametric, &r.Discrete, &r.Smoothed}
}

// Removed returns the RMS change to the known samples.
func (c *Channel) Removed() float64 { return c.removed }

func (c *Channel) count(before, after float64) {
	switch {
	case math.IsNaN(after):
		c.Missing++
	case math.IsNaN(before):
		c.Filled++
	case finite(before):
		c.Known++
		n := float64(c.Known)
		c.removed = math.Hypot(c.removed*math.Sqrt((n-1)/n), (before/2-after/2)*(2/math.Sqrt(n)))
	}
}

func (c *Channel) record(report smooth.Report, start int64) {
	if c.Report == nil {
		for _, band := range bands(&report) {
			band.Start += int(start)
		}
		c.Report = &report
	}
	c.Checked++
	for i, p := range PValues(&report) {
		if p > smooth.Significance {
			c.Passed[i]++
		}
	}
	if report.Fits() {
		c.Fitted++
	}
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// A window is what the channels of a run of frames have in common.
type window struct {
	*Options
	start        int64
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
func (w *window) smooth(measured []float64, c *Channel) ([]float64, error) {
	estimate, err := w.estimateAtAnyScale(measured, c)
	if errors.Is(err, smooth.ErrTooFew) {
		c.Skipped++
		return measured, nil
	}
	if err != nil {
		return nil, err
	}
	c.Windows++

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

func (w *window) estimate(measured []float64, c *Channel) ([]float64, error) {
	switch w.Method {
	case Spline:
		curve, err := smooth.Spline(w.times, measured, w.Stiffness)
		return curve.Values, err
	case Local:
		curve, err := smooth.LocalSpline(w.times, measured, w.sections(len(measured)))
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
		if k.Model = &model; w.start > 0 { // its initial state is that of the first window
			model.InitialState, model.InitialCovariance = nil, nil
		}
	}
	if w.Check {
		if report, err := k.Check(measured); err == nil {
			c.record(report, w.start)
		} else if !errors.Is(err, smooth.ErrTooFew) {
			return nil, err
		}
	}
	return k.Smooth(measured)
}

// sections returns the starts of the given sections that lie within the window.
func (w *window) sections(frames int) []int {
	if w.Sections == nil {
		return nil
	}
	starts := []int{}
	for _, frame := range w.Sections {
		if at := frame - w.start; at > 0 && at < int64(frames) {
			starts = append(starts, int(at))
		}
	}
	return starts
}
