package predictor

import (
	"math"

	"github.com/nutc/nutc/predictor/internal/matrix"
)

// horizon is how far back an incompletePast still revises its guesses. Older
// ones count as known, at the value that they last had.
const horizon = 32

// An incompletePast is the least-squares predictor of the thesis's 2.2.3. It
// picks the missing samples z that make the model's residuals r = A·z smallest.
// The matrix U of (2.22) is AᵀA, kept to the rows and columns of those samples.
//
// Arrays here are indexed by age: 0 is the sample to come, and 1 the newest.
type incompletePast struct {
	order   int
	samples [horizon + MaxOrder + 1]float64
	missing [horizon + 1]bool

	// The system that was last factored.
	taps     [MaxOrder + 1]float64 // 1, −a₁, −a₂, …
	ages     [horizon + 1]int      // of the unknowns, youngest first
	unknowns int
	cholesky [horizon + 1][horizon + 1]float64
}

func (p *incompletePast) expect(a *matrix.Vector) float64 {
	return matrix.Dot(a, (*matrix.Vector)(p.samples[1:]), p.order)
}

// slope differentiates the normal equations, as (2.32) does. With ψ = U⁻¹·(1, 0, …),
// one solve gives all L derivatives: ∂x̂/∂aⱼ = Σₜ ψₜ₋ⱼ·rₜ + (A·ψ)ₜ·zₜ₋ⱼ.
func (p *incompletePast) slope(a *matrix.Vector, l *level) matrix.Vector {
	p.samples[0], p.missing[0] = p.expect(a), true
	if !p.factor(a, 0) {
		return matrix.Vector(p.samples[1:])
	}
	solution := [horizon + 1]float64{1}
	p.solve(&solution)
	var influence [len(p.samples)]float64 // ψ
	for v, age := range p.ages[:p.unknowns] {
		influence[age] = solution[v]
	}
	var slope matrix.Vector
	for t := range p.ages[p.unknowns-1] + 1 {
		residual, echo := p.filter(p.samples[t:]), p.filter(influence[t:])
		for j := range slope[:p.order] {
			slope[j] += float64(influence[t+j+1]*residual) + float64(echo*p.samples[t+j+1])
		}
	}
	return limitSlope(slope, p.order, l)
}

// observe revises every guess in the light of x and of the new model.
func (p *incompletePast) observe(a *matrix.Vector, x, _ float64, _ *matrix.Vector, l *level) {
	p.push(x, false)
	if !p.factor(a, 1) {
		return
	}
	var residuals [horizon + 1]float64
	for t := 1; t <= p.ages[p.unknowns-1]; t++ {
		residuals[t] = p.filter(p.samples[t:])
	}
	var excess [horizon + 1]float64
	for v, age := range p.ages[:p.unknowns] {
		for t := max(1, age-p.order); t <= age; t++ {
			excess[v] += float64(p.taps[age-t] * residuals[t])
		}
	}
	p.solve(&excess)
	for v, age := range p.ages[:p.unknowns] {
		p.samples[age] = l.limit(p.samples[age] - excess[v])
	}
}

// skip revises nothing: a guess has no residual, so the others are still the best.
func (p *incompletePast) skip(_ *matrix.Vector, guess float64, _ *level) { p.push(guess, true) }

func (p *incompletePast) push(z float64, missing bool) {
	p.samples[0], p.missing[0] = z, missing
	copy(p.samples[1:], p.samples[:])
	copy(p.missing[1:], p.missing[:])
}

// filter returns the residual at z[0].
func (p *incompletePast) filter(z []float64) (residual float64) {
	for i, tap := range p.taps[:p.order+1] {
		residual += float64(tap * z[i])
	}
	return residual
}

// factor sets up U for the samples from the age youngest on. It reports false if
// none is missing, or if U is singular to working precision.
func (p *incompletePast) factor(a *matrix.Vector, youngest int) bool {
	p.taps[0] = 1
	for i, c := range a[:p.order] {
		p.taps[i+1] = -c
	}
	// Nothing before L known samples in a row has any bearing (appendix B).
	p.unknowns = 0
	for age, run := youngest, 0; age <= horizon && run < p.order; age++ {
		if run++; p.missing[age] {
			p.ages[p.unknowns], run = age, 0
			p.unknowns++
		}
	}
	for v, age := range p.ages[:p.unknowns] {
		row := &p.cholesky[v]
		for w, younger := range p.ages[:v+1] {
			var u float64
			for t := max(youngest, age-p.order); t <= younger; t++ {
				u += float64(p.taps[age-t] * p.taps[younger-t])
			}
			for k, c := range p.cholesky[w][:w] {
				u -= float64(row[k] * c)
			}
			switch {
			case w < v:
				row[w] = flush(u / p.cholesky[w][w])
			case u > 1/maxVariance:
				row[v] = math.Sqrt(u)
			default:
				return false
			}
		}
	}
	return p.unknowns > 0
}

// solve replaces b by U⁻¹·b.
func (p *incompletePast) solve(b *[horizon + 1]float64) {
	for v := range p.unknowns {
		for w, c := range p.cholesky[v][:v] {
			b[v] -= float64(c * b[w])
		}
		b[v] /= p.cholesky[v][v]
	}
	for v := p.unknowns - 1; v >= 0; v-- {
		b[v] /= p.cholesky[v][v]
		for w, c := range p.cholesky[v][:v] {
			b[w] -= float64(c * b[v])
		}
	}
}

func (p *incompletePast) clone() past {
	clone := *p
	return &clone
}
