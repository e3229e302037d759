package statespace

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// A leastSquares is a tall system of equations, to be solved at several dampings.
//
// Neighbouring samples of a slow system are so alike that the normal equations
// would have no digits left, so it is reduced by orthogonalisation instead.
type leastSquares struct {
	columns  [][]float64 // one for each unknown, then the right-hand side
	lengths  []float64   // of the columns, before they were scaled to 1
	triangle *mat.Dense  // the same system in as many rows as unknowns
}

func newLeastSquares(unknowns, equations int) *leastSquares {
	p := &leastSquares{columns: make([][]float64, unknowns+1)}
	for i := range p.columns {
		p.columns[i] = make([]float64, 0, equations)
	}
	return p
}

// add appends an equation. Coefficients beyond the unknowns are ignored.
func (p *leastSquares) add(coefficients []float64, right float64) {
	unknowns := len(p.columns) - 1
	for i, c := range coefficients[:unknowns] {
		p.columns[i] = append(p.columns[i], c)
	}
	p.columns[unknowns] = append(p.columns[unknowns], right)
}

// reduce finds the triangle by modified Gram–Schmidt, which on columns laid out
// like these is several times faster than [mat.QR].
func (p *leastSquares) reduce() {
	unknowns := len(p.columns) - 1
	p.triangle = mat.NewDense(unknowns, unknowns+1, nil)
	for _, column := range p.columns[:unknowns] {
		length := max(floats.Norm(column, 2), 1e-9) // an unknown may have no effect at all
		floats.Scale(1/length, column)
		p.lengths = append(p.lengths, length)
	}
	for i, column := range p.columns[:unknowns] {
		length := floats.Norm(column, 2)
		if !(length > 1e-14) { // the earlier columns already say this
			continue
		}
		floats.Scale(1/length, column)
		p.triangle.Set(i, i, length)
		for j := i + 1; j <= unknowns; j++ {
			share := floats.Dot(column, p.columns[j])
			floats.AddScaled(p.columns[j], -share, column)
			p.triangle.Set(i, j, share)
		}
	}
}

// solve returns the solution, held back in directions whose effect is under damping.
func (p *leastSquares) solve(damping float64) []float64 {
	n := len(p.lengths)
	damped := mat.NewDense(2*n, n+1, nil)
	damped.Copy(p.triangle)
	for i := range n {
		damped.Set(n+i, i, damping)
	}
	solution := mat.NewVecDense(n, nil)
	_ = solution.SolveVec(damped.Slice(0, 2*n, 0, n), damped.ColView(n)) // it warns of poor conditioning, but every step is tried before it is taken
	floats.Div(solution.RawVector().Data, p.lengths)
	return solution.RawVector().Data
}
