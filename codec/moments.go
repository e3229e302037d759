package codec

import (
	"math"
	"math/bits"

	"github.com/nutc/nutc/codec/internal/grid"
)

// moments sum up the signal in a signal-to-noise ratio. In a table the energy is
// taken about the mean. Elsewhere the mean is left at 0.
type moments struct{ count, mean, energy float64 }

// momentsOf leaves out the values that are too extreme to square. They are sent
// exactly, so that only makes a promise stricter.
func momentsOf(values []float64, aboutMean bool) (m moments) {
	var base, sum float64
	for _, x := range values {
		if grid.Ordinary(x) {
			if m.count++; m.count == 1 {
				base = x
			}
			sum += x - base
		}
	}
	if aboutMean && m.count > 0 {
		m.mean = base + sum/m.count
	}
	for _, x := range values {
		if grid.Ordinary(x) {
			m.energy += float64((x - m.mean) * (x - m.mean))
		}
	}
	return m
}

// merge adds more samples to m, and returns the energy that they add.
func (m *moments) merge(more moments) (added float64) {
	if more.count == 0 {
		return 0
	}
	shift, share := more.mean-m.mean, more.count/(m.count+more.count)
	added = more.energy + float64(shift*shift*m.count*share)
	*m = moments{m.count + more.count, m.mean + float64(shift*share), m.energy + added}
	return added
}

// A wideSum adds up squares of 32-bit numbers exactly.
type wideSum struct{ high, low uint64 }

func (s wideSum) plus(square uint64) wideSum {
	low, carry := bits.Add64(s.low, square, 0)
	high, _ := bits.Add64(s.high, 0, carry)
	return wideSum{high, low}
}

func (s wideSum) float() float64 { return float64(float64(s.high)*0x1p64) + float64(s.low) }

// energyOf returns Σx².
func energyOf(samples []int32) float64 {
	var sum wideSum
	for _, x := range samples {
		sum = sum.plus(uint64(int64(x) * int64(x)))
	}
	return sum.float()
}

// errorOf returns Σ(x−y)² and the largest |x−y|.
func errorOf(xs, ys []int32) (noise float64, worst int64) {
	var sum wideSum
	var largest uint64
	for i, y := range ys[:len(xs)] {
		err := uint64(int64(xs[i]) - int64(y))
		sum, largest = sum.plus(err*err), max(largest, err*err)
	}
	return sum.float(), int64(math.Round(math.Sqrt(float64(largest))))
}
