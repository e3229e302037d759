package best

import "github.com/nutc/nutc/codec/internal/mode/best/vector"

// This file is how a model is laid out in memory, and copied. Each part of a model has
// a method layOut, which points its vectors into an arena, and a method follow, which
// copies what is not in there from its like.

// start makes m a model that has seen nothing. It keeps what memory it has.
func (m *model) start(p *profile, side int) {
	*m = model{profile: p, side: side, memory: m.memory, fits: m.fits[:0], covariances: m.covariances, kalman: kalman{errors: m.kalman.errors}}
	m.memory = fill(m.memory, m.layOut)
	for k := range m.panel.count {
		m.fits = append(m.fits, &m.panel.experts[k].rls)
	}
	m.fits = append(m.fits, &m.refiner)
	m.spread.start(p.spreadMemory)
	if m.covariances == nil {
		m.covariances, m.kalman.errors = &covariances{users: 1}, new(vector.Kalman)
		m.covariances.layOut(m.fits)
	}
	*m.kalman.errors = vector.Kalman{}
}

func (m *model) layOut(a *arena) {
	p := m.profile
	own := p.experts[0].own
	m.inputs = a.take(m.side + max(own, smoothingLag+vector.Quad))
	m.panel.layOut(a, p, m.inputs, m.side)
	m.longTerm.layOut(a, &p.longTerm, own)
	kept := p.longTerm.shortest + p.longTerm.lags + matchTrail // the long-term predictor reads the first filter's history
	for k, shape := range p.cascade {
		m.cascade[k].layOut(a, shape, kept)
		kept = 0
	}
	m.guesses = (*[guessCount]float64)(a.take(guessCount))
	m.refiner.layOut(a, m.guesses[:], 0, p.refinerMemory, refinerPrior)
}

// follow copies all but the covariances from a model of the same shape.
func (m *model) follow(other *model) {
	copy(m.memory, other.memory)
	m.panel.follow(&other.panel)
	m.longTerm.follow(&other.longTerm)
	for k := range m.cascade {
		m.cascade[k].follow(&other.cascade[k])
	}
	m.refiner.follow(&other.refiner)
	m.kalman.follow(&other.kalman)
	m.modelState = other.modelState
}

// copyFrom makes m, which is empty or has the same shape, an independent copy of another.
func (m *model) copyFrom(other *model) {
	if m.profile == nil {
		m.start(other.profile, other.side)
	}
	m.follow(other)
	copy(m.covariances.memory, other.covariances.memory)
}
