package packet

import (
	"github.com/nutc/nutc/codec/internal/grid"
)

// Moments sum up the signal in a signal-to-noise ratio. In a table the energy is
// taken about the mean. Elsewhere the mean is left at 0.
type Moments struct{ Count, mean, Energy float64 }

// momentsOf leaves out the values that are too extreme to square. They are sent
// exactly, so that only makes a promise stricter.
func momentsOf(values []float64, aboutMean bool) (m Moments) {
	var base, sum float64
	for _, x := range values {
		if grid.Ordinary(x) {
			if m.Count++; m.Count == 1 {
				base = x
			}
			sum += x - base
		}
	}
	if aboutMean && m.Count > 0 {
		m.mean = base + sum/m.Count
	}
	for _, x := range values {
		if grid.Ordinary(x) {
			m.Energy += float64((x - m.mean) * (x - m.mean))
		}
	}
	return m
}

// Merge adds more samples to m, and returns the energy that they add.
func (m *Moments) Merge(more Moments) (added float64) {
	if more.Count == 0 {
		return 0
	}
	shift, share := more.mean-m.mean, more.Count/(m.Count+more.Count)
	added = more.Energy + float64(shift*shift*m.Count*share)
	*m = Moments{m.Count + more.Count, m.mean + float64(shift*share), m.Energy + added}
	return added
}

// momentsWithin takes each series of a long table about its own mean.
func momentsWithin(values []float64, series []uint16) (m Moments) {
	var each []Moments
	for i, x := range values {
		each = append(each, make([]Moments, max(0, int(series[i])+1-len(each)))...)
		if grid.Ordinary(x) {
			m.Count++
			m.Energy += each[series[i]].Merge(Moments{Count: 1, mean: x})
		}
	}
	return m
}
