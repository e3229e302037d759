package adpcm

import (
	"math"
	"math/bits"

	itu "github.com/nutc/nutc/adpcm"
	"github.com/nutc/nutc/codec/internal/mode/track"
	"github.com/nutc/nutc/codec/internal/mode/wire"
)

// A quantiser fits G.726's to a signal of any size. G.726 expects a telephone
// line's level, so errors are counted in a unit that brings
// the signal's swing to about that level.
type quantiser struct {
	g726     itu.Quantiser
	top      int     // the highest level
	overload float64 // where the top level's cell ends, as a multiple of its value
	exponent int     // the unit is 2^(exponent−fractionBits)

	lowest, highest int32 // of the samples so far; the encoder's alone
}

const (
	// swingBits is the size of the signal's swing, in binary digits of units.
	// G.726's scale leaks towards one unit, so with fewer digits less is sent of
	// the quiet passages.
	swingBits = 12
	// fractionBits gives the smallest unit, an eighth. A difference of one is then
	// still within the quantiser's reach at its finest.
	fractionBits = 3
)

func newQuantiser(width int) quantiser {
	g726, err := itu.NewQuantiser(width)
	if err != nil {
		panic(err)
	}
	levels := 1 << (width - 1)
	return quantiser{
		g726: g726, top: levels - 1, overload: 1 + 1/float64(levels),
		lowest: math.MaxInt32, highest: math.MinInt32,
	}
}

// exchangeUnit carries a bit that says whether the unit changes, and if so its
// exponent.
func (q *quantiser) exchangeUnit(w *wire.Wire, t *track.Track) {
	exponent := 0
	if w.Encoding() {
		lowest, highest := wire.Extent(t)
		q.lowest, q.highest = min(q.lowest, lowest), max(q.highest, highest)
		swing := max(int64(q.highest)-int64(q.lowest), 0)
		exponent = max(bits.Len64(uint64(swing))-swingBits+fractionBits, 0)
	}
	if w.Bit(exponent != q.exponent) {
		exponent = int(w.Bits(uint64(exponent), 5))
		q.g726.Rescale(q.exponent - exponent)
		q.exponent = exponent
	}
}

func (q *quantiser) unit() float64 { return float64(int64(1)<<q.exponent) / (1 << fractionBits) }

// level returns G.726's level for an error. At two bits G.726 has no zero, and
// its inner level counts as one.
func (q *quantiser) level(miss float64) int {
	return q.g726.Level(uint16(min(float64(math.Abs(miss)/q.unit())+0.5, math.MaxUint16)))
}

// code returns the level and sign bit to send for an error that is not zero.
// Level 0 is an escape.
func (q *quantiser) code(miss float64) (level int, sign bool) {
	if excess := math.Abs(miss) / (q.overload * q.value(q.top, false)); excess > 1 {
		return 0, excess > farEscape/nearEscape
	}
	return max(q.level(miss), 1), miss < 0
}

// value returns the error that a level above 0 stands for.
func (q *quantiser) value(level int, negative bool) float64 {
	magnitude := float64(q.g726.Magnitude(level)) * q.unit()
	if negative {
		return -magnitude
	}
	return magnitude
}

// adapt moves on by one sample, and returns the level that G.726 would have sent.
func (q *quantiser) adapt(quantised float64) (level int) {
	level = q.level(quantised)
	q.g726.Adapt(level)
	if level == 0 && q.top == 1 {
		// The 2-bit scale is set for an inner level that corrects something. As a
		// zero it has to be narrower, so it pulls three times as hard.
		q.g726.Adapt(0)
		q.g726.Adapt(0)
	}
	return level
}
