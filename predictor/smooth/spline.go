package smooth

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/nutc/nutc/predictor/internal/linear"
)

// ErrTooFew is returned for a record with too few known samples to tell signal
// from noise: fewer than five, or all at one time.
var ErrTooFew = errors.New("too few known samples to smooth")

const fewestKnown = 5

// A Curve is a smoothing spline.
type Curve struct {
	// Values holds its height at each sample's time.
	Values []float64
	// Sections says how stiff it is where. The first starts at 0.
	Sections []Section
	// Noise is the estimated standard deviation of the noise.
	Noise float64
}

// A Section is a run of samples that share a stiffness.
type Section struct {
	Start     int // the index of its first sample
	Stiffness float64
}

// Spline returns the cubic spline s with the least
//
//	Σ (measured[i] − s(times[i]))² + stiffness·∫ s″(t)² dt
//
// Stiffness is SciPy's lam, and 1/ρ in the thesis. If it is 0, generalised
// cross-validation chooses it. Times may be uneven and may repeat, but must not
// decrease. Nil stands for 0, 1, 2 and so on.
func Spline(times, measured []float64, stiffness float64) (Curve, error) {
	if !(stiffness >= 0) || math.IsInf(stiffness, 0) {
		return Curve{}, fmt.Errorf("a spline's stiffness must be above 0, not %g", stiffness)
	}
	r, err := newRecord(times, measured)
	if err != nil {
		return Curve{}, err
	}
	if stiffness == 0 {
		stiffness = r.crossValidate()
	} else { // beyond these limits the spline is already the interpolant or a line
		stiffness = min(max(stiffness/r.stiffnessUnit(), 1e-40), 1e40)
	}
	return r.curve([]Section{{0, stiffness}}), nil
}

// A record is samples prepared for a spline: time is in units of the mean
// spacing, and the values have their mean taken out.
type record struct {
	gaps          []float64 // from each sample to the next; the last is 0
	values        []float64 // NaN where missing
	weights       []float64 // 1, but less where the noise is louder
	easing        []float64 // what the stiffness is divided by there
	known         int
	spacing, mean float64

	// These are the results of solve.
	fitted []float64
	// slack is 1 minus the leverage: the share of a change in a sample that the
	// spline does not follow. It is 0 for a missing sample.
	slack  []float64
	before []belief
}

func newRecord(times, measured []float64) (*record, error) {
	n := len(measured)
	if times != nil && len(times) != n {
		return nil, fmt.Errorf("there are %d times for %d samples", len(times), n)
	}
	r := &record{
		gaps: make([]float64, n), values: make([]float64, n),
		weights: slices.Repeat([]float64{1}, n), easing: slices.Repeat([]float64{1}, n),
		fitted: make([]float64, n), slack: make([]float64, n), before: make([]belief, n),
	}
	var span, sinceKnown float64
	for i, z := range measured {
		if i > 0 {
			gap := 1.0
			if times != nil {
				gap = times[i] - times[i-1]
			}
			if !(gap >= 0) || !linear.Usable(gap) {
				return nil, fmt.Errorf("times must be finite and in order, but %g follows %g", times[i], times[i-1])
			}
			r.gaps[i-1], sinceKnown = gap, sinceKnown+gap
		}
		r.values[i] = math.NaN()
		if linear.Usable(z) {
			if r.known > 0 {
				span += sinceKnown
			}
			r.values[i], sinceKnown = z, 0
			r.known++
			r.mean += (z - r.mean) / float64(r.known)
		}
	}
	if r.known < fewestKnown || span == 0 {
		return nil, ErrTooFew
	}
	r.spacing = span / float64(r.known-1)
	for i := range n {
		r.gaps[i] /= r.spacing
		r.values[i] -= r.mean
	}
	return r, nil
}

// stiffnessUnit converts the record's stiffness to the caller's.
func (r *record) stiffnessUnit() float64 { return r.spacing * r.spacing * r.spacing }

// A belief is what the samples on one side say of the spline's height and slope
// at a point, as the information matrix [[hh, hs], [hs, ss]] and the information
// vector (h, s). The zero value knows nothing, which a covariance cannot express.
type belief struct {
	hh, hs, ss float64
	det        float64 // hh·ss − hs², kept up apart because that difference cancels
	h, s       float64
}

// observe takes in a sample, unless it is missing.
func (b belief) observe(z, weight float64) belief {
	if !math.IsNaN(z) {
		b.hh, b.det, b.h = b.hh+weight, b.det+weight*b.ss, b.h+weight*z
	}
	return b
}

// travel moves a distance d, over which the slope takes a random walk with a
// variance of flexibility per unit.
func (b belief) travel(d, flexibility float64) belief {
	// The walk's covariance, referred back to the starting point.
	qss := flexibility * d
	qhs, qhh := -qss*d/2, qss*d*d/3
	shrink := 1 / (1 + b.hh*qhh + 2*b.hs*qhs + b.ss*qss + b.det*qss*qhh/4)
	uh, us := b.ss*b.h-b.hs*b.s, b.hh*b.s-b.hs*b.h
	hh, hs, ss := (b.hh+b.det*qss)*shrink, (b.hs-b.det*qhs)*shrink, (b.ss+b.det*qhh)*shrink
	h, s := (b.h+qss*uh-qhs*us)*shrink, (b.s-qhs*uh+qhh*us)*shrink
	return belief{hh: hh, hs: hs - d*hh, ss: ss - d*(2*hs-d*hh), det: b.det * shrink, h: h, s: s - d*h}
}

// solve finds the spline's height and slack at each sample.
//
// The spline is the best estimate of a curve whose slope is a random walk, so
// two information filters find it, one from each end. That takes O(N)
// like Reinsch's band matrix, gives the exact trace that cross-validation needs,
// and stays accurate however stiff the spline or close the times.
func (r *record) solve(sections []Section) {
	var b belief
	section := 0
	for i, z := range r.values {
		if section+1 < len(sections) && i == sections[section+1].Start {
			section++
		}
		r.before[i] = b
		b = b.observe(z, r.weights[i]).travel(r.gaps[i], r.easing[i]/sections[section].Stiffness)
	}
	var after belief // looking backwards, so its slopes have the other sign
	for i, z := range slices.Backward(r.values) {
		if i < sections[section].Start {
			section--
		}
		after = after.travel(r.gaps[i], r.easing[i]/sections[section].Stiffness)

		// What all the other samples say of the height, whatever the slope.
		b = r.before[i]
		ss := b.ss + after.ss
		weight := (b.det + after.det + b.hh*after.ss + b.ss*after.hh + 2*b.hs*after.hs) / ss
		weighted := b.h + after.h - (b.hs-after.hs)*(b.s-after.s)/ss
		if math.IsNaN(z) {
			r.fitted[i], r.slack[i] = weighted/weight, 0
		} else {
			own := r.weights[i]
			r.fitted[i], r.slack[i] = (weighted+own*z)/(weight+own), weight/(weight+own)
		}
		after = after.observe(z, r.weights[i])
	}
}

// misfit returns the solved spline's sum of squared residuals, and the degrees
// of freedom that it leaves them.
func (r *record) misfit() (squares, freedom float64) {
	for i, z := range r.values {
		if residual := z - r.fitted[i]; !math.IsNaN(z) {
			squares, freedom = squares+r.weights[i]*residual*residual, freedom+r.slack[i]
		}
	}
	return squares, freedom
}

// stiffnesses returns a ladder from a spline that all but interpolates to one
// that is all but a straight line, with each rung ratio times the last.
func (r *record) stiffnesses(ratio float64) (ladder []float64) {
	for s := 1e-4; s < math.Pow(float64(r.known), 4); s *= ratio {
		ladder = append(ladder, s)
	}
	return ladder
}

// crossValidate returns the stiffness with the least GCV score, (3.3.2). The
// score can have several minima, so a coarse scan comes before the fine search.
func (r *record) crossValidate() float64 {
	score := func(stiffness float64) float64 {
		r.solve([]Section{{0, stiffness}})
		squares, freedom := r.misfit()
		return squares / (freedom * freedom)
	}
	best, least := 1.0, math.Inf(1)
	try := func(candidates ...float64) {
		for _, stiffness := range candidates {
			if s := score(stiffness); s < least {
				best, least = stiffness, s
			}
		}
	}
	const coarse = 30
	try(r.stiffnesses(coarse)...)
	for ratio := math.Sqrt(coarse); ratio > 1.05; ratio = math.Sqrt(ratio) {
		try(best/ratio, best*ratio)
	}
	return best
}

// curve solves for the sections, and returns the result in the caller's units.
func (r *record) curve(sections []Section) Curve {
	r.solve(sections)
	squares, freedom := r.misfit()
	c := Curve{Values: r.fitted, Sections: sections, Noise: math.Sqrt(squares / freedom)}
	for i := range c.Values {
		c.Values[i] += r.mean
	}
	for i := range sections {
		sections[i].Stiffness *= r.stiffnessUnit()
	}
	return c
}
