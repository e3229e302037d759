// Package banded solves the linear systems of gap filling. There each unknown is
// a missing sample, and is tied only to those within a fixed time of it.
//
// A general banded solver would not give the entries of the inverse near the
// diagonal, which are the guesses' covariances, and would not follow the band as
// it narrows where few samples are missing.
package banded

import "gonum.org/v1/gonum/floats"

// minPivot, times the diagonal element, is the least that is left of it after
// elimination. Anything smaller is rounding error.
const minPivot = 1e-13

// A System is a symmetric positive definite matrix. Its zero value is empty, and
// Reset reuses its memory.
type System struct {
	times []int
	// Row v is tied to the unknowns first[v] to end[v]−1, and wants the inverse
	// up to wanted[v]−1.
	first, end, wanted []int
	// Element (v, w) is cells[origin + v·stride + w], so a part of the matrix has
	// a constant stride, and each row is followed by zeros.
	cells          []float64
	origin, stride int
	weights, sums  []float64
}

// Reset makes a zero matrix with one unknown for each of the rising times. Those
// up to reach apart are tied. inverseReach is for Invert: at least reach, or 0.
func (s *System) Reset(times []int, reach, inverseReach int) {
	s.times = times
	var width, inverseWidth int
	s.end, width = ends(s.end[:0], times, reach)
	s.wanted, inverseWidth = ends(s.wanted[:0], times, inverseReach)
	s.first = s.first[:0]
	for v, end := range s.end {
		for len(s.first) < end {
			s.first = append(s.first, v)
		}
	}
	s.origin, s.stride = 0, width+Block
	if inverseReach > 0 {
		s.origin, s.stride = width, max(width+Block, width+inverseWidth+Pad)
	}
	s.cells = Zeros(s.cells, s.origin+len(times)*(s.stride+1))
	s.weights = Zeros(s.weights, width)
	s.sums = Zeros(s.sums, max(width, inverseWidth))
}

// ends appends, for each time, the index of the first one more than reach later.
func ends(list, times []int, reach int) (_ []int, widest int) {
	end := 0
	for v, t := range times {
		for end < len(times) && times[end] <= t+reach {
			end++
		}
		list = append(list, end)
		widest = max(widest, end-v)
	}
	return list, widest
}

// Zeros returns n zeros, in the memory of old if they fit, with the spare
// capacity that [Accumulate] needs.
func Zeros(old []float64, n int) []float64 {
	if cap(old) < n+Pad {
		return make([]float64, n, n+n/8+Pad)
	}
	clear(old[:n+Pad])
	return old[:n]
}

func (s *System) at(v, w int) int { return s.origin + v*s.stride + w }

// Row returns the elements of row v from the diagonal on, for the caller to set.
func (s *System) Row(v int) []float64 { return s.cells[s.at(v, v):s.at(v, s.end[v])] }

// Solve replaces b by the matrix's inverse times b, and the matrix by its factors.
func (s *System) Solve(b []float64) {
	reciprocals := make([]float64, len(b)) // of the pivots
	for v := range b {
		row, first := s.Row(v), s.first[v]
		weights := s.weights[:v-first]
		for k := range weights {
			weights[k] = -s.cells[s.at(first+k, v)] * reciprocals[first+k]
		}
		floor := minPivot * row[0]
		for j := 0; j < len(row); j += Block {
			from := min(s.first[v+j], v) // earlier rows are zero in these columns
			Accumulate(row[j:min(j+Block, len(row))], weights[from-first:], s.cells[s.at(from, v+j):], s.stride)
		}
		row[0] = max(row[0], floor)
		reciprocals[v] = 1 / row[0]
		b[v] += floats.Dot(weights, b[first:v])
	}
	for v := len(b) - 1; v >= 0; v-- {
		b[v] = (b[v] - floats.Dot(s.Row(v)[1:], b[v+1:s.end[v]])) * reciprocals[v]
	}
}

// Invert replaces the factors by the band of the inverse, working up from the
// last row (Takahashi's recurrence). It follows Solve.
func (s *System) Invert() {
	for v := len(s.times) - 1; v >= 0; v-- {
		factor, inverse := s.Row(v), s.Inverse(v)
		weights, sums := s.weights[:len(factor)-1], s.sums[:len(inverse)-1]
		floats.ScaleTo(weights, -1/factor[0], factor[1:])
		clear(sums)
		Accumulate(sums, weights, s.cells[s.at(v+1, v+1):], s.stride)
		inverse[0] = 1/factor[0] + floats.Dot(weights, sums[:len(weights)])
		copy(inverse[1:], sums)
		for k, mirrored := range sums[:len(weights)] {
			s.cells[s.at(v+1+k, v)] = mirrored
		}
	}
}

// Inverse returns row v of the inverse from the diagonal on. It follows Invert.
func (s *System) Inverse(v int) []float64 { return s.cells[s.at(v, v):s.at(v, s.wanted[v])] }
