package grid

import (
	"math"
	"math/bits"

	"github.com/nutc/nutc/bitstream"
)

// Literals are values that come back exactly without passing through a
// predictor: times, infinities, and floats on no grid. They are written as whole
// numbers, decimal if they all are and bit patterns if not, after differencing
// them 0, 1 or 2 times. So evenly spaced times cost almost nothing.

const (
	formBits  = 6 // a count of decimals, or of low bits that are 0 in every pattern
	orderBits = 2
	maxOrder  = 2
)

// A literalCoder is the adaptive state of one run of literals.
type literalCoder struct {
	decimal bool
	form    uint
	order   int

	count       int
	last, slope int64
	residual    uint64 // the last one, which picks the next one's model
	missing     bitstream.FlagModel
	models      [4]bitstream.NumberModel
}

// EncodeLiterals writes values. Every NaN comes back as the same NaN.
func EncodeLiterals(e *bitstream.RangeEncoder, values []float64) {
	var c literalCoder
	c.chooseForm(values)
	c.chooseOrder(values)
	e.EncodeFlag(c.decimal, bitstream.TotalSlots/2)
	e.EncodeBits(uint64(c.form), formBits)
	e.EncodeBits(uint64(c.order), orderBits)
	for _, x := range values {
		if c.missing.Encode(e, math.IsNaN(x)); !math.IsNaN(x) {
			residual := bitstream.Fold(c.whole(x) - c.predict())
			c.model().Encode(e, residual)
			c.update(residual)
		}
	}
}

// DecodeLiterals fills values with what [EncodeLiterals] wrote.
func DecodeLiterals(d *bitstream.RangeDecoder, values []float64) {
	var c literalCoder
	c.decimal = d.DecodeFlag(bitstream.TotalSlots / 2)
	c.form = uint(d.DecodeBits(formBits))
	c.order = int(d.DecodeBits(orderBits))
	for i := range values {
		values[i] = math.NaN()
		if !c.missing.Decode(d) {
			c.update(c.model().Decode(d))
			values[i] = c.value(c.last)
		}
	}
}

func (c *literalCoder) model() *bitstream.NumberModel {
	return &c.models[min(c.residual, uint64(len(c.models)-1))]
}

// predict may overflow, and so may update, which undoes it.
func (c *literalCoder) predict() int64 {
	switch min(c.order, c.count) {
	case 0:
		return 0
	case 1:
		return c.last
	default:
		return c.last + c.slope
	}
}

func (c *literalCoder) update(residual uint64) {
	whole := c.predict() + bitstream.Unfold(residual)
	c.count, c.last, c.slope, c.residual = c.count+1, whole, whole-c.last, residual
}

// whole returns the whole number that stands for x. A bit pattern is negated
// below zero, so that near values have near numbers.
func (c *literalCoder) whole(x float64) int64 {
	if c.decimal {
		return int64(math.RoundToEven(x * math.Pow10(int(c.form))))
	}
	magnitude := int64(math.Float64bits(math.Abs(x)) >> c.form)
	if math.Signbit(x) {
		return ^magnitude
	}
	return magnitude
}

func (c *literalCoder) value(whole int64) float64 {
	switch {
	case c.decimal:
		return float64(whole) / math.Pow10(int(c.form))
	case whole < 0:
		return -math.Float64frombits(uint64(^whole) << c.form)
	default:
		return math.Float64frombits(uint64(whole) << c.form)
	}
}

func (c *literalCoder) chooseForm(values []float64) {
	var extent Extent
	extent.Add(values, true)
	c.decimal, c.form = !extent.notDecimal, uint(extent.decimals)
	used := uint64(1 << 63)
	for _, x := range values {
		if !math.IsNaN(x) {
			used |= math.Float64bits(x)
			c.decimal = c.decimal && Ordinary(x) && (x != 0 || !math.Signbit(x))
		}
	}
	if !c.decimal {
		c.form = uint(bits.TrailingZeros64(used))
	}
}

func (c *literalCoder) chooseOrder(values []float64) {
	var digits [maxOrder + 1]int
	var last, slope int64
	for _, x := range values {
		if math.IsNaN(x) {
			continue
		}
		whole := c.whole(x)
		for order, residual := range [...]int64{whole, whole - last, whole - last - slope} {
			digits[order] += bits.Len64(bitstream.Fold(residual))
		}
		last, slope = whole, whole-last
	}
	for order := range digits {
		if digits[order] < digits[c.order] {
			c.order = order
		}
	}
}
