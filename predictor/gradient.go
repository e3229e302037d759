package predictor

import (
	"fmt"
	"slices"

	"github.com/nutc/nutc/predictor/internal/matrix"
)

// A Past says how a gradient predictor deals with missing samples.
type Past int

const (
	// GuessedPast puts each guess in its sample's place (Mirsaidi et al.). Losses
	// bias the coefficients. A sample costs O(L²).
	GuessedPast Past = iota
	// KStepPast predicts from the last L known samples in a row, and ignores any
	// since. It is unbiased, but needs such runs to be common. A sample costs O(L²).
	KStepPast
	// IncompletePast makes the best use of every known sample (Bondon). It is
	// unbiased. It looks back for missing samples no further than 32, so a known
	// sample costs at most two linear systems of 33 unknowns, and a missing one O(L).
	IncompletePast
)

const (
	// GrowingWindow is the Window that averages the gradient over all samples so far.
	GrowingWindow = -1
	maxWindow     = 4096
)

// GradientOptions configure [NewGradient].
type GradientOptions struct {
	// Order is L, 1 to [MaxOrder].
	Order int
	// Step is above 0 and at most 1: roughly the share of each error that the
	// update takes away. The thesis's µ is Step / (2·L·signal power).
	Step float64
	Past Past
	// Window is how many samples the gradient is averaged over: up to 4096, or
	// [GrowingWindow]. 0 and 1 both mean the newest alone.
	Window int
}

// NewGradient returns one of the LMS-like predictors of Zgheib's thesis (2007,
// chapter 2). They learn far more slowly than [NewLattice], and are here to be
// compared with it.
func NewGradient(o GradientOptions) (Predictor, error) {
	if err := checkOrder(o.Order); err != nil {
		return nil, err
	}
	switch {
	case !(o.Step > 0 && o.Step <= 1):
		return nil, fmt.Errorf("a gradient step is above 0 and at most 1, not %g", o.Step)
	case o.Window < GrowingWindow || o.Window > maxWindow:
		return nil, fmt.Errorf("a gradient window is up to %d samples or growing, not %d", maxWindow, o.Window)
	}
	p := &gradient{order: o.Order, step: o.Step, average: newAverage(o.Window)}
	switch o.Past {
	case GuessedPast, KStepPast:
		p.past = &guessedPast{order: o.Order, needsRun: o.Past == KStepPast}
	case IncompletePast:
		p.past = &incompletePast{order: o.Order}
	default:
		return nil, fmt.Errorf("unknown kind of past %d", o.Past)
	}
	return p, nil
}

// A past predicts the next sample from earlier ones, some of them missing.
type past interface {
	// expect returns the guess x̂ under the model a.
	expect(a *matrix.Vector) float64
	// slope returns ∂x̂/∂a.
	slope(a *matrix.Vector, l *level) matrix.Vector
	// observe moves on by the known sample x, whose guess had the given slope. The
	// model has already learnt from it.
	observe(a *matrix.Vector, x, guess float64, slope *matrix.Vector, l *level)
	skip(a *matrix.Vector, guess float64, l *level)
	clone() past
}

type gradient struct {
	order        int
	step         float64
	next         float64 // the next sample's expected deviation
	power        float64 // the running mean of the squared deviations
	level        level
	coefficients matrix.Vector
	slope        matrix.Vector // a field, so that handing it to the past allocates nothing
	past         past
	average      average
}

func (p *gradient) Predict() float64 { return p.level.mean + p.level.limit(p.next) }

func (p *gradient) Observe(x float64) {
	if !usable(x) {
		p.Skip()
		return
	}
	x = p.level.deviation(x)
	guess := p.level.limit(p.next)
	p.slope = p.past.slope(&p.coefficients, &p.level)
	p.power = max(toward(p.power, float64(x*x), max(p.step/8, 1/p.level.count)), tiny*tiny)
	// The second term keeps a sudden loud sample from throwing the model past its mark.
	rate := 1 / max(float64(p.order)*p.power/p.step, matrix.Dot(&p.slope, &p.slope, p.order))
	var change matrix.Vector
	for i, s := range p.slope[:p.order] {
		change[i] = flush(rate * (x - guess) * s)
	}
	p.average.add(&change, p.order)
	for i, c := range change[:p.order] {
		p.coefficients[i] += c
	}
	stabilise(&p.coefficients, p.order)
	p.past.observe(&p.coefficients, x, guess, &p.slope, &p.level)
	p.next = p.past.expect(&p.coefficients)
}

func (p *gradient) Skip() {
	p.average.skip(p.order)
	p.past.skip(&p.coefficients, p.level.limit(p.next), &p.level)
	p.next = p.past.expect(&p.coefficients)
}

func (p *gradient) Coefficients() []float64 { return slices.Clone(p.coefficients[:p.order]) }

func (p *gradient) Clone() Predictor {
	clone := *p
	clone.past = p.past.clone()
	clone.average.recent = slices.Clone(p.average.recent)
	return &clone
}

// An average is the mean gradient of the known samples in a window of time:
// equations (2.14) to (2.16).
type average struct {
	sum    matrix.Vector
	count  float64
	recent []instant // a ring, or nil for a growing window
	oldest int
}

type instant struct {
	known  bool
	change [MaxOrder]float64
}

func newAverage(window int) average {
	if window == GrowingWindow {
		return average{}
	}
	return average{recent: make([]instant, max(window, 1))}
}

// add counts in a known sample's change, and replaces it by the mean.
func (a *average) add(change *matrix.Vector, order int) {
	if slot := a.skip(order); slot != nil {
		slot.known = true
		copy(slot.change[:], change[:order])
	}
	a.count++
	for i := range change[:order] {
		a.sum[i] += change[i]
		change[i] = a.sum[i] / a.count
	}
}

// skip drops the oldest instant of a sliding window, and returns its place.
func (a *average) skip(order int) *instant {
	if a.recent == nil {
		return nil
	}
	slot := &a.recent[a.oldest]
	a.oldest = (a.oldest + 1) % len(a.recent)
	if slot.known {
		slot.known = false
		a.count--
		for i, c := range slot.change[:order] {
			a.sum[i] -= c
		}
	}
	return slot
}
