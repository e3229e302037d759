package grid

import (
	"math"
	"math/bits"
)

// An Extent sums up a set of values: their range, and the coarsest binary and
// decimal steps that they share. The zero value is the empty set.
type Extent struct {
	seen      bool
	low, high float64

	nonzero bool
	lowBit  int // every value is a multiple of 2^lowBit

	notDecimal bool
	decimals   int   // every value times 10^decimals is whole,
	anchor     int64 // and differs from this one
	stride     int64 // by a multiple of this, or not at all if it is 0
}

// maxWhole bounds the whole numbers under a grid. It is every 15-digit decimal,
// with room for a grid to reach past its values and stay exact as float64.
const maxWhole = 1 << 50

// Add takes in the [Ordinary] ones among values. Decimal steps are only looked
// for if asked, since audio has none.
func (e *Extent) Add(values []float64, decimal bool) {
	e.notDecimal = e.notDecimal || !decimal
	for _, x := range values {
		if !Ordinary(x) {
			continue
		}
		first := !e.seen
		switch {
		case first:
			e.seen, e.low, e.high = true, x, x
		case x < e.low:
			e.low = x
		case x > e.high:
			e.high = x
		}
		if x != 0 {
			pattern := math.Float64bits(x)
			lowBit := int(pattern>>52&0x7FF) - 1075 + bits.TrailingZeros64(pattern|1<<52)
			if !e.nonzero || lowBit < e.lowBit {
				e.nonzero, e.lowBit = true, lowBit
			}
		}
		if !e.notDecimal {
			e.addDecimal(x, first)
		}
	}
}

func (e *Extent) addDecimal(x float64, first bool) {
	for ; e.decimals <= maxDecimals; e.decimals++ {
		scale := math.Pow10(e.decimals)
		if max(-e.low, e.high)*scale > maxWhole {
			break
		}
		if whole := math.RoundToEven(x * scale); whole/scale == x {
			if first {
				e.anchor = int64(whole)
			}
			if e.stride != 1 { // which it soon is in most columns, and then stays
				e.stride = gcd(int64(whole)-e.anchor, e.stride)
			}
			return
		}
		e.anchor, e.stride = 10*e.anchor, 10*e.stride
	}
	e.notDecimal = true
}

func gcd(a, b int64) int64 {
	for b != 0 {
		a, b = b, a%b
	}
	return max(a, -a)
}

// Rules limit the grid that [Extent.Fit] may choose.
type Rules struct {
	// MaxBits is the widest integer allowed.
	MaxBits int
	// AboutZero forbids an origin.
	AboutZero bool
	// Headroom leaves room for values twice as far out.
	Headroom bool
}

// Fit returns the coarsest grid that holds every value. If the rules allow no
// such grid it returns the finest that covers their range.
func (e *Extent) Fit(rules Rules) Grid {
	var centre float64
	if !rules.AboutZero && (e.low > 0 || e.high < 0) {
		centre = (e.low + e.high) / 2
	}
	reach := max(centre-e.low, e.high-centre)
	if rules.Headroom {
		reach *= 2
	}

	g := Grid{Stride: 1}
	if e.notDecimal {
		_, top := math.Frexp(reach)
		_, peak := math.Frexp(max(-e.low, e.high) / maxWhole)
		if g.Exponent = e.lowBit; e.nonzero {
			g.Exponent = max(g.Exponent, peak)
		}
		if reach > 0 {
			g.Exponent = max(g.Exponent, top-(rules.MaxBits-1))
		}
		g.Origin = int64(math.RoundToEven(centre * powerOfTwo(-g.Exponent)))
	} else {
		g.Kind, g.Exponent, g.Stride = Decimal, -e.decimals, max(e.stride, 1)
		for reach/g.Unit() >= powerOfTwo(rules.MaxBits-2) {
			g.Stride *= 10
		}
		g.Origin = e.anchor - (e.anchor-int64(centre*math.Pow10(e.decimals)))/g.Stride*g.Stride
	}
	// The origin may lie up to a unit from the centre.
	g.Bits = min(rules.MaxBits, 1+bits.Len64(uint64(reach/g.Unit())+1))
	return g
}

// Holds reports whether g is as fine as the grid that e would choose, and
// covers e's range.
func (g *Grid) Holds(e *Extent, rules Rules) bool {
	ideal := e.Fit(rules)
	_, low := g.Snap(e.low)
	_, high := g.Snap(e.high)
	return !e.seen || low && high && g.Kind == ideal.Kind && g.Unit() <= ideal.Unit()
}

// Range returns the lowest and highest value, which are 0 if there are none.
func (e *Extent) Range() (low, high float64) { return e.low, e.high }
