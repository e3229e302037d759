package packet

import (
	"math"

	"github.com/nutc/nutc/codec/internal/bulk"
	"github.com/nutc/nutc/codec/internal/grid"
)

// MeasureAll sets the noise and the largest error of each channel.
func (p *Outgoing) MeasureAll() {
	for i := range p.Sources {
		p.Sources[i].Worst = p.Measure(&p.Sources[i], 0, p.Segments())
	}
}

// Measure compares some segments of a channel's output with what was given. It sets
// their noise, and returns the largest error.
func (p *Outgoing) Measure(c *Source, from, to int) (worst float64) {
	p.blank(c.Channel, Span{p.Segment(from).From, p.Segment(to - 1).To})
	if onGrid := c.Rounding == 0 && c.Grid.Gain == 0 || c.Grid.Rest != grid.None; !onGrid {
		return p.measureValues(c, from, to)
	}
	unit, largest := c.Grid.Unit(), int64(0)
	for i := from; i < to; i++ {
		s := p.Segment(i)
		noise, steps := bulk.Distance(c.input[s.From:s.To], c.output[s.From:s.To], c.Grid.Bits)
		c.Noise[i], largest = noise*unit*unit, max(largest, steps)
	}
	return c.Grid.Distance(largest)
}

// measureValues is Measure for a channel whose integers do not tell all of its error.
func (p *Outgoing) measureValues(c *Source, from, to int) (worst float64) {
	for i := from; i < to; i++ {
		s, noise := p.Segment(i), 0.0
		for j := s.From; j < s.To; j++ {
			if !c.missing[j] {
				err := c.values[j] - c.Grid.Value(c.output[j])
				noise, worst = noise+float64(err*err), max(worst, math.Abs(err))
			}
		}
		c.Noise[i] = noise
	}
	return worst
}

// TotalNoise returns the noise in all of a channel's segments.
func (c *Source) TotalNoise() (sum float64) {
	for _, noise := range c.Noise {
		sum += noise
	}
	return sum
}
