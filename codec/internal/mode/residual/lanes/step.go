package lanes

import (
	"math"

	"github.com/nutc/nutc/internal/entropy"
)

// Every product that feeds a sum is converted explicitly. That keeps the
// compiler from fusing the two, which rounds differently on some CPUs.

func (l *Lattice) encode(s, leader *Sample) {
	guess := l.predict(leader)
	if s.Index = 0; s.Absent == 0 {
		s.Index = l.Index(float64(s.Input) - guess.total)
	}
	l.update(s, leader, guess)
}

func (l *Lattice) decode(s, leader *Sample) { l.update(s, leader, l.predict(leader)) }

// A prediction is a guess at a sample, and two of its parts.
type prediction struct {
	total float64
	base  float64 // what is taken off the sample before the stages see it
	hint  float32 // what the leader's residual added
}

func (l *Lattice) predict(leader *Sample) prediction {
	p, forecast := prediction{base: l.level}, l.forecast
	if leader != nil {
		p.base += float64(l.link * float64(leader.Output))
		p.hint = float32(l.coupling * leader.residual)
		forecast += p.hint
	}
	p.total = l.Settle(p.base + float64(forecast))
	return p
}

// update is the mirrored step: all that either end learns, it learns here, from
// the index alone.
func (l *Lattice) update(s, leader *Sample, guess prediction) {
	sample := l.Sample(guess.total, s.Index)
	residual := float32(sample - guess.total)
	s.Output, s.residual = int32(sample), residual

	// The level is kept in whole multiples of a small unit, so it cannot decay
	// into denormal numbers.
	centred := sample - guess.base
	l.level += float64(centred*levelRate) + levelSnap - levelSnap

	if s.Absent == 0 {
		l.spread.Add(float32(math.Abs(sample - guess.total)))
	}
	mean := l.spread.Mean()
	l.scale = entropy.ScaleOf(mean * l.perStep32)

	// A sample counts for less when errors are large. Only ratios of sums are
	// used, so instead of weighting the new term down we weight the old ones up.
	variance := varianceOf(mean + l.noise)
	reweight := variance / l.variance
	l.variance = variance

	if leader != nil {
		decay, lead := float32(reweight*couplingDecay), leader.residual
		l.cross = float32(decay*l.cross) + float32((residual+guess.hint)*lead)
		l.power = float32(decay*l.power) + float32(lead*lead)
		l.coupling = l.cross / l.power
	}
	l.forecast = l.adapt(float32(centred), float32(reweight*l.Forgetting))
}

// levelSnap, added and taken away again, rounds to a multiple of 2⁻²⁴.
const levelSnap = 0x1.8p28

// adapt passes a sample through the stages and returns their forecast of the
// next one, Σ k·b.
func (l *Lattice) adapt(sample, decay float32) (forecast float32) {
	forward, backward := sample, sample
	for i := range min(l.Order, MaxOrder) {
		delayed := l.backward[i]
		plus, minus := forward+delayed, forward-delayed
		sum := float32(decay*l.sum[i]) + float32(plus*plus)
		difference := float32(decay*l.difference[i]) + float32(minus*minus)
		reflection := (sum - difference) / (sum + difference)

		l.sum[i], l.difference[i], l.backward[i] = sum, difference, backward
		forecast += float32(reflection * backward)

		// The forward error uses the old coefficient, so that the next stage
		// need not wait for the division.
		backward = delayed - float32(reflection*forward)
		forward -= float32(l.reflection[i] * delayed)
		l.reflection[i] = reflection
	}
	return forecast
}

// varianceOf returns what stands for the variance of errors of some size. The power 1.5
// predicts better than the square does, and a square root is exact on every CPU.
func varianceOf(size float32) float32 { return size * float32(math.Sqrt(float64(size))) }
