// Package matrix holds the two O(n²) loops that the Kalman filter and recursive
// least squares spend their time in.
//
// Both work along rows, so a vector unit can take four columns at once and still
// do each element's operations in the order of the Go code, to the same bits.
package matrix

import "math/bits"

const (
	// Size is the most rows and columns in use.
	Size = 32
	// Stride is the length of a row in memory. It leaves room for a shift.
	Stride = Size + 4
)

// A Vector is a row of numbers. Those past the size in use are scratch.
type Vector [Stride]float64

// Push puts x first, and moves n elements on by one place.
func (v *Vector) Push(x float64, n int) {
	copy(v[1:n+1], v[:n])
	v[0] = x
}

// A Symmetric matrix keeps both of its halves, and a spare row for a shift.
type Symmetric [Size + 1]Vector

// Rows is a set of rows, with row i as bit i.
type Rows uint32

// FirstRows returns the set of rows 0 to n−1.
func FirstRows(n int) Rows { return Rows(uint64(1)<<n - 1) }

// Dot returns the sum of a[i]·b[i] for i below n, added in rising order.
func Dot(a, b *Vector, n int) float64 {
	var sum float64
	for i, x := range a[:n] {
		sum += float64(x * b[i])
	}
	return sum
}

// Mul sets the first n elements of product to the sum of x[i] times row i, added
// in rising order. The rows left out count as zero.
func (m *Symmetric) Mul(product, x *Vector, rows Rows, n int) { mul(m, product, x, rows, n) }

// Downdate replaces the first n columns of the given rows by (m − g·gᵀ)·scale,
// and writes them shift places, 0 or 1, down the diagonal.
func (m *Symmetric) Downdate(g *Vector, scale float64, rows Rows, n, shift int) {
	downdate(m, g, scale, rows, n, shift)
}

func mulGo(m *Symmetric, product, x *Vector, rows Rows, n int) {
	sums := product[:n]
	clear(sums)
	for ; rows != 0; rows &= rows - 1 {
		i := bits.TrailingZeros32(uint32(rows))
		weight := x[i]
		for j, element := range m[i][:n] {
			sums[j] += float64(weight * element)
		}
	}
}

func downdateGo(m *Symmetric, g *Vector, scale float64, rows Rows, n, shift int) {
	for rows != 0 { // from the last row up, so that a shift overwrites nothing still needed
		i := bits.Len32(uint32(rows)) - 1
		rows &^= 1 << i
		weight, from, to := g[i], m[i][:n], m[i+shift][shift:][:n]
		for j, gj := range g[:n] {
			to[j] = (from[j] - float64(weight*gj)) * scale
		}
	}
}
