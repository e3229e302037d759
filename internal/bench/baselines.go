package bench

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/nutc/nutc/bitstream"
)

// A baseline is a usual way to thin out a sensor's readings within a bound. It turns
// a column's finite values into numbers, for a general compressor, and back.
type baseline struct {
	name   string
	encode func(c *column) []int64
	decode func(c *column, numbers []int64) []float64
}

var baselines = []baseline{
	{"rounding + differences", roundValues, unroundValues},
	{"deadband", func(c *column) []int64 { return c.points(deadband(c)) }, func(c *column, n []int64) []float64 { return c.join(n, false) }},
	{"swinging door", func(c *column) []int64 { return c.points(swingingDoor(c)) }, func(c *column, n []int64) []float64 { return c.join(n, true) }},
}

// A column is one channel, as a baseline takes it.
type column struct {
	values []float64 // the finite ones
	others []byte    // the rest, each as its distance from the last and its bits
	bound  float64
	scale  float64 // the power of ten that makes every value whole, or 0
}

func newColumn(samples []float64, bound float64) *column {
	c, last := &column{bound: bound}, 0
	for i, x := range samples {
		if Number(x).finite() {
			c.values = append(c.values, x)
		} else {
			c.others, last = binary.LittleEndian.AppendUint64(binary.AppendUvarint(c.others, uint64(i-last)), math.Float64bits(x)), i
		}
	}
	slack := bound * 1e-9 // lets 0.30000000000000004 pass for a decimal
	for places := 15; places >= 0; places-- {
		scale := math.Pow10(places)
		if !slices.ContainsFunc(c.values, func(x float64) bool {
			return math.Abs(x*scale) > 1<<50 || math.Abs(math.Round(x*scale)/scale-x) > slack
		}) {
			c.scale = scale
		}
	}
	return c
}

// whole returns a number that stands for x exactly: its digits, or else its bits.
func (c *column) whole(x float64) int64 {
	if c.scale == 0 {
		return int64(math.Float64bits(x))
	}
	return int64(math.Round(x * c.scale))
}

func (c *column) value(whole int64) float64 {
	if c.scale == 0 {
		return math.Float64frombits(uint64(whole))
	}
	return float64(whole) / c.scale
}

// step returns the widest spacing of levels that keeps the bound, or 0 for exact values.
func (c *column) step() float64 {
	if c.scale == 0 {
		return 2 * c.bound
	}
	if units := math.Floor(c.bound * c.scale); units > 0 {
		return (2*units + 1) / c.scale
	}
	return 0
}

func roundValues(c *column) (differences []int64) {
	var last int64
	for _, x := range c.values {
		level := c.whole(x)
		if step := c.step(); step > 0 {
			level = int64(math.Round((x - c.values[0]) / step))
		}
		differences, last = append(differences, level-last), level
	}
	if len(c.values) > 0 && c.step() > 0 {
		differences[0] = c.whole(c.values[0])
	}
	return differences
}

func unroundValues(c *column, differences []int64) (values []float64) {
	var level int64
	for i, difference := range differences {
		switch step := c.step(); {
		case step == 0:
			level += difference
			values = append(values, c.value(level))
		case i == 0:
			values = append(values, c.value(difference))
		default:
			level += difference
			values = append(values, values[0]+float64(level)*step)
		}
	}
	return values
}

// deadband returns the samples that are more than the bound from the last one kept.
func deadband(c *column) (kept []int) {
	for i, x := range c.values {
		if i == 0 || math.Abs(x-c.values[kept[len(kept)-1]]) > c.bound {
			kept = append(kept, i)
		}
	}
	return kept
}

// swingingDoor returns the ends of straight segments. A segment grows while its own
// slope lies between the doors, which keeps the bound where the textbook rule, of
// doors that merely stay apart, can miss by twice as much.
func swingingDoor(c *column) (kept []int) {
	var lowest, highest float64
	for i, x := range c.values {
		if i == 0 {
			kept, lowest, highest = append(kept, 0), math.Inf(-1), math.Inf(1)
			continue
		}
		from := kept[len(kept)-1]
		if slope := (x - c.values[from]) / float64(i-from); slope < lowest || slope > highest {
			from = i - 1
			kept, lowest, highest = append(kept, from), math.Inf(-1), math.Inf(1)
		}
		rise, run := x-c.values[from], float64(i-from)
		lowest, highest = max(lowest, (rise-c.bound)/run), min(highest, (rise+c.bound)/run)
	}
	if last := len(c.values) - 1; last > 0 {
		kept = append(kept, last)
	}
	return kept
}

// points returns the distances between the kept samples, and then the differences
// between their values.
func (c *column) points(kept []int) []int64 {
	numbers := make([]int64, 2*len(kept))
	var last int
	var level int64
	for k, i := range kept {
		whole := c.whole(c.values[i])
		numbers[k], numbers[len(kept)+k] = int64(i-last), whole-level
		last, level = i, whole
	}
	return numbers
}

// join undoes [column.points], and fills in the other samples by holding or by lines.
func (c *column) join(numbers []int64, lines bool) (values []float64) {
	var level int64
	for k, distance := range numbers[:len(numbers)/2] {
		from := c.value(level)
		level += numbers[len(numbers)/2+k]
		for i := int64(1); i < distance; i++ {
			if values = append(values, from); lines {
				values[len(values)-1] += (c.value(level) - from) * float64(i) / float64(distance)
			}
		}
		values = append(values, c.value(level))
	}
	for len(values) < len(c.values) {
		values = append(values, c.value(level))
	}
	return values
}

// thin runs a baseline over a signal, column by column. Those with no bound,
// such as the time, go as plain differences. It returns the bytes, and the largest
// error of any channel as a share of its range.
func (b *baseline) thin(s *Signal, bounds, ranges []float64) (packed []byte, worst float64) {
	for i, bound := range bounds {
		c, method := newColumn(s.channel(s.Samples, i), bound), b
		if bound == 0 {
			method = &baselines[0]
		}
		numbers := method.encode(c)
		packed = binary.AppendUvarint(binary.AppendUvarint(packed, uint64(len(numbers))), uint64(len(c.others)))
		for _, n := range numbers {
			packed = binary.AppendUvarint(packed, bitstream.Fold(n))
		}
		packed = append(packed, c.others...)
		worst = max(worst, largestShare(c.values, method.decode(c, numbers), ranges[i]))
	}
	return packed, worst
}

// largestShare returns the largest error among finite values, over their range.
func largestShare(values, decoded []float64, span float64) (worst float64) {
	for i, x := range values {
		if y := decoded[i]; x != y && Number(x).finite() {
			worst = max(worst, math.Abs(x-y)/span)
		}
	}
	return worst
}
