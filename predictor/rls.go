package predictor

import (
	"math"
	"slices"

	"github.com/nutc/nutc/predictor/internal/matrix"
)

const (
	// The first coefficient starts with the variance firstDoubt, and each later
	// one with doubtTaper times that of the one before.
	firstDoubt = 0.25
	doubtTaper = 0.75
	// maxDoubt is the mean variance of the coefficients at which forgetting
	// stops. Silence teaches nothing, so there it would grow without bound.
	maxDoubt = 0.5
	// plainNoise, times the peak, is the error that plain RLS assumes. That moves
	// so slowly that it weights samples almost alike, as the papers do.
	plainNoise = 1.0 / 64
	// A model is dropped when its errors, averaged at watchRate, are maxMissRatio
	// times the size of the signal itself.
	watchRate    = 1.0 / 32
	maxMissRatio = 1.5
)

// NewKalmanRLS returns pseudo-linear recursive least squares with a Kalman filter
// for missing samples (Zgheib, Fleury and Lahalle, 2006). Random losses leave its
// coefficients unbiased. Unlike the published algorithm it cannot diverge.
//
// The arguments are those of [NewLattice], but only known samples count towards
// the memory. A sample costs O(L²).
func NewKalmanRLS(order int, forgetting float64) (Predictor, error) {
	return newRLS(order, forgetting, true)
}

// NewRLS returns plain pseudo-linear recursive least squares, the papers'
// baseline. It is [NewKalmanRLS] without the Kalman filter: a guess stands in for
// a missing sample and is never revised, which biases the coefficients.
func NewRLS(order int, forgetting float64) (Predictor, error) {
	return newRLS(order, forgetting, false)
}

func newRLS(order int, forgetting float64, kalman bool) (Predictor, error) {
	if err := checkOrderAndForgetting(order, forgetting); err != nil {
		return nil, err
	}
	p := &rls{kalman: kalman, growth: 1 / forgetting, window: window{order: order}}
	p.resetDoubt()
	return p, nil
}

// An rls weights each sample by the inverse variance of its error. That frees G
// of the signal's units, so one starting value and one bound suit every signal.
type rls struct {
	kalman       bool
	growth       float64 // 1/λ
	next         float64 // the next sample's expected deviation
	gap          int     // samples missing in a row, counted up to 3
	missSize     float64 // running means of |error| and |deviation|
	signalSize   float64
	level        level
	coefficients matrix.Vector    // a
	gain         matrix.Vector    // G·Ψ, then scaled so that G loses gain·gainᵀ
	doubt        matrix.Symmetric // G, the covariance of the coefficients
	window       window           // Ψ
}

func (p *rls) Predict() float64 { return p.level.mean + p.level.limit(p.next) }

func (p *rls) Observe(x float64) {
	if !usable(x) {
		p.Skip()
		return
	}
	n := p.window.order
	x = p.level.deviation(x)
	miss := x - p.next
	p.doubt.Mul(&p.gain, &p.window.samples, matrix.FirstRows(n), n)
	modelVariance := matrix.Dot(&p.gain, &p.window.samples, n)
	stretch := p.window.observe(&p.coefficients, x, miss, &p.level)
	noise := max(p.level.peak*plainNoise, tiny)
	if p.kalman {
		noise = p.level.track(miss/stretch) * stretch
	}

	p.missSize = flush(toward(p.missSize, math.Abs(miss), watchRate))
	p.signalSize = flush(toward(p.signalSize, math.Abs(x), watchRate))
	switch {
	case p.missSize > maxMissRatio*p.signalSize:
		// A bad model makes bad guesses and then learns from them, which can last.
		clear(p.coefficients[:])
		p.missSize, p.window.missing = 0, 0
		p.resetDoubt()
	case modelVariance < 0 || !p.learn(miss, float64(noise*noise)+modelVariance):
		p.resetDoubt()
	}
	p.gap = 0
	p.next = p.window.expect(&p.coefficients)
}

// learn is equations (19a) to (19c), for a miss of the given variance. It reports
// false, with the model unchanged, if rounding has left G indefinite.
func (p *rls) learn(miss, variance float64) bool {
	n := p.window.order
	inverse := 1 / math.Sqrt(variance)
	var trace float64
	for i := range p.gain[:n] {
		g := flush(p.gain[i] * inverse)
		left := p.doubt[i][i] - float64(g*g)
		if !(left > tiny) {
			return false
		}
		p.gain[i] = g
		trace += left
	}
	surprise := miss * inverse
	for i, g := range p.gain[:n] {
		p.coefficients[i] += float64(g * surprise)
	}
	p.doubt.Downdate(&p.gain, max(1, min(p.growth, maxDoubt*float64(n)/trace)), matrix.FirstRows(n), n, 0)
	return true
}

func (p *rls) resetDoubt() {
	variance := firstDoubt
	for i := range p.window.order {
		p.doubt[i] = matrix.Vector{}
		p.doubt[i][i] = variance
		variance *= doubtTaper
	}
}

func (p *rls) Skip() {
	// One missing sample gives an unstable model no time to do harm.
	if p.gap = min(p.gap+1, 3); p.gap == 2 {
		stabilise(&p.coefficients, p.window.order)
	}
	if guess := p.level.limit(p.next); p.kalman {
		p.window.skip(&p.coefficients, guess)
	} else {
		p.window.push(guess)
	}
	p.next = p.window.expect(&p.coefficients)
}

func (p *rls) Coefficients() []float64 { return slices.Clone(p.coefficients[:p.window.order]) }

func (p *rls) Clone() Predictor {
	clone := *p
	return &clone
}
