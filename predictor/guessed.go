package predictor

import "github.com/nutc/nutc/predictor/internal/matrix"

// maxSlope bounds ∂x̂/∂a, as a multiple of the bound on a guess.
const maxSlope = 256

// A guessedPast is the thesis's modified linear regression (2.1), in which a
// guess stands in for each missing sample. With needsRun it is the k-step
// predictor (2.2.2), in which guesses stand in for known samples too, until
// there have been L of those in a row.
type guessedPast struct {
	order    int
	needsRun bool
	run      int                     // known samples in a row, up to L
	known    matrix.Vector           // those samples, newest first
	samples  matrix.Vector           // z, newest first
	guessed  matrix.Rows             // which of them are guesses
	slopes   [MaxOrder]matrix.Vector // ∂z/∂a of each guess
}

func (p *guessedPast) expect(a *matrix.Vector) float64 { return matrix.Dot(a, &p.samples, p.order) }

// slope is equation (2.7).
func (p *guessedPast) slope(a *matrix.Vector, l *level) matrix.Vector {
	slope := p.samples
	for i := range p.order {
		if p.guessed&(1<<i) != 0 {
			for j, s := range p.slopes[i][:p.order] {
				slope[j] += float64(a[i] * s)
			}
		}
	}
	return limitSlope(slope, p.order, l)
}

func limitSlope(slope matrix.Vector, order int, l *level) matrix.Vector {
	for j, s := range slope[:order] {
		slope[j] = l.limit(s/maxSlope) * maxSlope
	}
	return slope
}

func (p *guessedPast) observe(_ *matrix.Vector, x, guess float64, slope *matrix.Vector, _ *level) {
	p.known.Push(x, p.order)
	p.run = min(p.run+1, p.order)
	switch {
	case p.run == p.order:
		p.samples, p.guessed = p.known, 0
	case p.needsRun:
		p.push(guess, slope)
	default:
		p.push(x, nil)
	}
}

func (p *guessedPast) skip(a *matrix.Vector, guess float64, l *level) {
	slope := p.slope(a, l)
	p.push(guess, &slope)
	p.run = 0
}

// push moves on by a guess with the given slope, or by a known sample with none.
func (p *guessedPast) push(z float64, slope *matrix.Vector) {
	p.samples.Push(z, p.order)
	copy(p.slopes[1:p.order], p.slopes[:])
	p.guessed <<= 1
	if slope != nil {
		p.slopes[0] = *slope
		p.guessed |= 1
	}
}

func (p *guessedPast) clone() past {
	clone := *p
	return &clone
}
