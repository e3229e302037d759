package mapping

import (
	"math"
	"slices"

	"github.com/nutc/nutc/codec/internal/grid"
)

// sampleMoves returns, in order of value, some hundreds of the values that
// differ from the one before, and the median size of such a move.
func sampleMoves(values []float64) (moves []float64, median float64) {
	const wanted = 640
	count := 0
	for i := 1; i < len(values); i++ {
		if values[i] != values[i-1] {
			count++
		}
	}
	sizes := make([]float64, 0, min(count+1, wanted/3))
	moves = make([]float64, 0, min(count+1, wanted*5/4))
	last, stride, wait := math.NaN(), count/wanted+1, 0
	for _, x := range values {
		if x == last || !grid.Ordinary(x) {
			continue
		}
		if wait--; wait <= 0 {
			if wait, moves = 1+scatter(len(moves), 2*stride-1), append(moves, x); !math.IsNaN(last) && (len(moves)%4 == 0 || count < wanted/4) {
				sizes = append(sizes, math.Abs(x-last))
			}
		}
		last = x
	}
	if slices.Sort(sizes); len(sizes) > 0 {
		median = sizes[len(sizes)/2]
	}
	slices.Sort(moves)
	return moves, median
}

// scatter returns a number below n that seems random, so that a sample does not fall
// in step with a cycle in the values.
func scatter(seed, n int) int { return int(uint64(uint32(seed)*0x9E3779B9) * uint64(n) >> 32) }

// sparse reports whether values recur more than chance would have it on the plain
// grid. Where all of that is in use, two samples are twice as likely to be
// neighbours as to be equal.
func (s *survey) sparse() bool {
	var equal, neighbours, before int
	for from, to := 0, 0; from < len(s.moves); from = to {
		for to < len(s.moves) && s.moves[to] == s.moves[from] {
			to++
		}
		count := to - from
		if s.exact && from > 0 && s.moves[from]-s.moves[from-1] < 1.5*s.plain.Unit() {
			neighbours += before * count
		}
		equal, before = equal+count*(count-1)/2, count
	}
	return equal >= 2 && 4*neighbours < 5*equal
}

// A cache spares most of the work on values that recur. It holds their bits inverted,
// so that it starts with only a NaN.
type cache [1 << 10]uint64

// has reports whether x has been seen, as far as c remembers, and notes it.
func (c *cache) has(x float64) bool {
	key := ^math.Float64bits(x)
	slot := &c[key*0x9E3779B97F4A7C15>>54]
	had := *slot == key
	*slot = key
	return had
}

// distinct returns the different ordinary values, in order, as a form has them.
func distinct(values []float64, form grid.Form) []float64 {
	var seen cache
	var found []float64
	for _, x := range values {
		if !seen.has(x) && grid.Ordinary(x) {
			found = append(found, form.Round(x))
		}
	}
	slices.Sort(found)
	return slices.Compact(found)
}
