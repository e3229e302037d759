package mapping

import (
	"math"
	"math/bits"

	"github.com/nutc/nutc/bitstream"
	"github.com/nutc/nutc/codec/internal/grid"
	"github.com/nutc/nutc/codec/internal/portable"
)

// Fits reports whether a grid serves for some values: with no error, or with one
// that leaves most of the bound. Values that no grid holds do not count.
func Fits(g *grid.Grid, values []float64, bound float64) bool {
	var seen cache
	for _, x := range values {
		if seen.has(x) || !grid.Ordinary(x) {
			continue
		}
		if g.Rest != grid.None {
			if !g.HoldsExactly(x) && x != 0 {
				return false
			}
		} else if n, ok := g.Snap(x); !ok || math.Abs(g.Value(n)-x) > bound/8 {
			return false
		}
	}
	return true
}

// Tolerance returns how many units of a grid a sample may be off by, for all the
// values to stay within the bound. It is for grids whose values are rounded, and so
// not quite evenly spaced.
func Tolerance(g *grid.Grid, values []float64, bound float64) int64 {
	units := int64(min(bound/g.Unit(), 1<<32))
	within := func(n int64, x float64) bool {
		return math.Abs(g.Value(int32(max(math.MinInt32, min(math.MaxInt32, n))))-x) <= bound
	}
	var seen cache
	for _, x := range values {
		if seen.has(x) {
			continue
		}
		for n, ok := g.Snap(x); ok && units > 0 && !(within(int64(n)-units, x) && within(int64(n)+units, x)); {
			units -= 1 + units/64
		}
	}
	return units
}

// Price estimates the bits that some values take on a grid.
func Price(g grid.Grid, values []float64, bound float64) float64 {
	const literalBits = 64
	var w bitstream.BitWriter
	var rest bitstream.RangeEncoder
	var moves, bends histogram
	g.WriteCalibration(&w, grid.Form{})
	rest.Reset()

	snap, step, lost := g.Snap, 2*math.Floor(min(bound/g.Unit(), 1<<32))+1, 0
	switch {
	case g.Rest != grid.None:
		remainder := grid.NewRemainder(g, len(values)+1)
		snap, step = func(x float64) (int32, bool) { return remainder.Encode(&rest, x) }, 1
	case g.Gain != 0:
		step = float64(2*Tolerance(&g, values, bound) + 1)
	}
	var level, move int64
	for _, x := range values {
		n, ok := snap(x)
		switch {
		case math.IsNaN(x):
		case !ok || x == 0 && bound == 0 && g.Rest == grid.None && math.Signbit(x):
			lost++
		default:
			next := int64(math.RoundToEven(float64(n) / step))
			moves.add(next - level)
			bends.add(next - level - move)
			level, move = next, next-level
		}
	}
	return min(moves.bits(), bends.bits()) + float64(literalBits*lost+8*(len(w.Finish())+len(rest.Finish())))
}

// A histogram counts numbers by their binary digits, and by those of the one before.
type histogram struct {
	counts [12][36]int32
	last   int
	raw    int // the signs, and the digits after the first
}

func (h *histogram) add(x int64) {
	digits := bits.Len64(uint64(max(x, -x)))
	h.counts[h.last][digits]++
	h.last, h.raw = min(digits, 2+digits/3, len(h.counts)-1), h.raw+digits
}

func (h *histogram) bits() float64 {
	const learning = 3 // bits to find out that a class is in use
	sum := float64(h.raw)
	for _, row := range &h.counts {
		var total int32
		for _, count := range row {
			total += count
		}
		for _, count := range row {
			if count > 0 {
				sum += float64(float64(count)*portable.Log2(float64(total)/float64(count))) + learning
			}
		}
	}
	return sum
}
