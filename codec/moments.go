package codec

import (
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
