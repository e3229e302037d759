package predictor

import (
	"math"
	"slices"

	"github.com/nutc/nutc/predictor/internal/matrix"
)

const (
	// almostTwo stands for the 2 of Burg's formula. It keeps |k| strictly under
	// 1, and so the model stable, whatever the rounding.
	almostTwo = 2 - 0x1p-20
	// minReflection is the size under which a stage counts as idle.
	minReflection = 0x1p-30
)

// NewLattice returns an adaptive Burg lattice with a Kalman filter for missing
// samples (Zgheib, Fleury and Lahalle, 2008). Its model is always stable.
//
// The order L is 1 to [MaxOrder]. The forgetting factor λ is 0.5 to 1, and gives
// a memory of about 1/(1−λ) samples: 0.99 suits speech, and 0.998 music. A sample
// costs O(L) while none of the last L is missing, and O(L²) otherwise.
func NewLattice(order int, forgetting float64) (Predictor, error) {
	if err := checkOrderAndForgetting(order, forgetting); err != nil {
		return nil, err
	}
	return &lattice{forgetting: forgetting, window: window{order: order}}, nil
}

type lattice struct {
	forgetting float64
	next       float64 // the next sample's expected deviation
	level      level
	stages     [MaxOrder]stage
	// pending counts the newest guesses in the window. The stages are held back
	// from them until a known sample has revised them.
	pending int
	// coefficients is the stages' direct form. Only the Kalman filter needs it,
	// so it is up to date only while the window has a missing sample.
	coefficients matrix.Vector
	window       window
}

// A stage is one order of the lattice, as in equations (8).
type stage struct {
	reflection  float64 // k
	backwardErr float64 // b, as it entered the stage one sample ago
	correlation float64 // C
	energy      float64 // D
}

func (p *lattice) Predict() float64 { return p.level.mean + p.level.limit(p.next) }

func (p *lattice) Observe(x float64) {
	if !usable(x) {
		p.Skip()
		return
	}
	x = p.level.deviation(x)
	miss := x - p.next
	stretch := p.window.observe(&p.coefficients, x, miss, &p.level)
	// Unweighted, a loud passage would rule the model long after its end.
	weight := 1 / p.level.track(miss/stretch)
	for ; p.pending > 0; p.pending-- {
		p.learn(p.window.samples[p.pending], weight)
	}
	p.next = p.learn(x, weight)
	if p.window.missing != 0 {
		p.directForm(&p.coefficients)
		p.next = p.window.expect(&p.coefficients)
	}
}

func (p *lattice) Skip() {
	if p.window.missing == 0 {
		p.directForm(&p.coefficients)
	}
	if p.pending < p.window.order {
		p.pending++
	} else {
		p.pass(p.window.samples[p.pending-1])
	}
	p.window.skip(&p.coefficients, p.level.limit(p.next))
	p.next = p.window.expect(&p.coefficients)
}

// learn adapts the stages to the sample x, and returns their guess at the next.
func (p *lattice) learn(x, weight float64) (next float64) {
	forward, backward := x, x
	crossWeight := almostTwo * weight
	for i := range p.stages[:p.window.order] {
		s := &p.stages[i]
		f, b := forward, s.backwardErr
		s.correlation = float64(p.forgetting*s.correlation) + float64(float64(crossWeight*b)*f)
		s.energy = float64(p.forgetting*s.energy) + tiny + float64(weight*(float64(f*f)+float64(b*b)))
		k := s.correlation / s.energy
		if math.Abs(k) < minReflection {
			k, s.correlation = 0, 0
		}
		s.reflection, s.backwardErr = k, backward
		next += float64(k * backward)
		forward, backward = f-float64(k*b), b-float64(k*f)
	}
	return next
}

// pass runs x through the stages and leaves their coefficients alone. It is for
// a guess that no sample came in time to revise: that is only the model's own
// echo, and a long gap of it would wipe out all that was learnt.
func (p *lattice) pass(x float64) {
	forward, backward := x, x
	for i := range p.stages[:p.window.order] {
		s := &p.stages[i]
		k, f, b := s.reflection, forward, s.backwardErr
		s.backwardErr = backward
		forward, backward = f-float64(k*b), b-float64(k*f)
	}
}

// directForm is the Levinson recursion, equations (2) and (3).
func (p *lattice) directForm(a *matrix.Vector) {
	for m := range p.stages[:p.window.order] {
		k := p.stages[m].reflection
		for i, j := 0, m-1; i <= j; i, j = i+1, j-1 {
			a[i], a[j] = a[i]-float64(k*a[j]), a[j]-float64(k*a[i])
		}
		a[m] = k
	}
}

func (p *lattice) Coefficients() []float64 {
	var a matrix.Vector
	p.directForm(&a)
	return slices.Clone(a[:p.window.order])
}

func (p *lattice) Clone() Predictor {
	clone := *p
	return &clone
}
