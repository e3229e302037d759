package codec

import (
	"math"
	"math/bits"

	"github.com/nutc/nutc/codec/internal/bulk"
	"github.com/nutc/nutc/codec/internal/grid"
	"github.com/nutc/nutc/codec/internal/rate"
)

// A source is what only the encoder knows of a channel.
type source struct {
	values []float64 // as given, unless they are integers
	input  []int32   // on the grid; 0 where missing

	rounding               float64 // the noise that snapping to the grid has added
	tolerance, noiseBudget float64 // see track.Track

	signal []moments // for each segment
	noise  []float64 // for each segment, as last coded
	worst  float64   // the largest error, as last coded
	sent   int
}

// analyse puts p's samples on grids and measures them. On a live link the grids
// are given. It does all that does not depend on the choice of step, once.
func (p *packet) analyse(grids []grid.Grid) {
	if p.analysed {
		return
	}
	p.analysed = true
	p.allocate()
	for i := range p.channels {
		c := &p.channels[i]
		if grids != nil {
			c.grid = grids[i]
		} else {
			c.grid = p.chooseGrid(c)
		}
		c.signal, c.noise = resized(c.signal, p.segments()), resized(c.noise, p.segments())
		c.literals, c.rounding = c.literals[:0], 0

		bound := p.options.Target.value(p.format.firstTrack() + i)
		if p.format.Encoding == Integer {
			p.analyseIntegers(c)
		} else {
			bound -= p.analyseReals(c, bound)
		}
		p.setTolerance(c, bound)
	}
}

func (p *packet) chooseGrid(c *channel) grid.Grid {
	switch {
	case p.format.Encoding == Integer && p.options.Mode == Residual:
		// Low bits that are 0 throughout, as in 16-bit audio saved as 24, are left out.
		var used int32
		for _, x := range c.input {
			if used |= x; used&1 == 1 {
				break
			}
		}
		if used == 0 {
			used = 1
		}
		return grid.Integers(p.format.Bits, min(bits.TrailingZeros32(uint32(used)), p.format.Bits-minBits))
	case p.hasFixedGrid():
		return p.fixedGrid()
	default:
		var extent grid.Extent
		extent.Add(c.values, p.format.Encoding == Table)
		return extent.Fit(p.gridRules())
	}
}

func (h *header) hasFixedGrid() bool {
	return h.format.Encoding == Integer || h.format.companded() || h.options.Mode == G726
}

func (h *header) fixedGrid() grid.Grid {
	if h.format.Encoding == Float { // G.726 has a full scale of its own
		return grid.Grid{Exponent: -15, Stride: 1, Bits: 16}
	}
	return h.format.plainGrid()
}

func (h *header) gridRules() grid.Rules {
	rules := grid.Rules{MaxBits: 32, Headroom: h.live}
	if h.format.Encoding == Float && h.format.Bits == 32 {
		// Every value that the decoder can produce must be a float32.
		if rules.AboutZero = true; h.options.Target.kind != losslessTarget {
			rules.MaxBits = 25
		}
	}
	return rules
}

func (p *packet) analyseIntegers(c *channel) {
	if c.gaps { // only the samples up to the last missing one are marked yet
		c.missing = append(c.missing, make([]bool, p.frames-len(c.missing))...)
	}
	if shift := c.grid.Exponent; shift > 0 {
		for i := range c.input {
			c.input[i] >>= shift
		}
	}
	unit := c.grid.Unit()
	for i := range c.signal {
		s := p.segment(i)
		energy, _ := bulk.Distance(c.input[s.from:s.to], nil, c.grid.Bits)
		c.signal[i] = moments{count: float64(s.len()), energy: energy * unit * unit}
	}
}

// analyseReals snaps a channel to its grid and returns the largest error that
// this makes. Where rounding alone would endanger the promise, the samples that
// are off the grid become literals.
func (p *packet) analyseReals(c *channel, bound float64) (worst float64) {
	c.input, c.missing = resized(c.input, p.frames), resized(c.missing, p.frames)
	for i := range c.signal {
		s := p.segment(i)
		c.signal[i] = momentsOf(c.values[s.from:s.to], p.format.Encoding == Table)
	}
	for i := range p.pieces() {
		s, kind := p.piece(i), p.options.Target.kind
		noise, peak := c.snap(s, kind == losslessTarget)
		energy := c.signal[i].energy
		if kind == snrTarget {
			energy = c.whole().energy
		}
		if kind == maxErrorTarget && peak > bound ||
			(kind == snrTarget || kind == segmentalTarget) && noise > energy/rate.PowerRatio(bound)/4 {
			noise, peak = c.snap(s, true)
		}
		c.rounding, worst = c.rounding+noise, max(worst, peak)
	}

	valued := false
	for i, missing := range c.missing {
		c.gaps = c.gaps || missing
		valued = valued || missing && !math.IsNaN(c.values[i])
	}
	if valued {
		c.literals = append(c.literals, c.values...)
	}
	return worst * (1 + 0x1p-20) // so that no rounding in the sum of errors passes a bound
}

// snap fills a span of c.input, and returns the noise and the largest error.
func (c *channel) snap(s span, exactly bool) (noise, worst float64) {
	for i := s.from; i < s.to; i++ {
		x := c.values[i]
		n, ok := c.grid.Snap(x)
		y := c.grid.Value(n)
		if !ok || exactly && math.Float64bits(x) != math.Float64bits(y) {
			c.input[i], c.missing[i] = 0, true
			continue
		}
		c.input[i], c.missing[i] = n, false
		if x != y {
			noise, worst = noise+float64((x-y)*(x-y)), max(worst, math.Abs(x-y))
		}
	}
	return noise, worst
}

// setTolerance converts the target's number from the signal's units to the grid's.
func (p *packet) setTolerance(c *channel, bound float64) {
	c.tolerance = max(0, bound) / c.grid.Unit()
	if c.grid.Kind == grid.Decimal {
		c.tolerance *= 1 + 0x1p-50 // 0.3 is three steps of 0.1, though not in binary
	}
	clear(c.steps)
	if p.bounded() {
		c.tolerance = math.Floor(min(c.tolerance, float64(p.maxStep())))
		c.steps[0] = int64(c.tolerance)
	}
	if p.options.Mode != Residual && p.options.Target.kind == snrTarget {
		c.allowNoise(c.whole().energy / rate.PowerRatio(p.options.Target.value(0)))
	}
}

// allowNoise sets the noise that a mode may add, such that with the rounding it
// stays within total however the two errors line up.
func (c *channel) allowNoise(total float64) {
	amplitude := max(0, math.Sqrt(total)-math.Sqrt(c.rounding)) / c.grid.Unit()
	c.noiseBudget = amplitude * amplitude
}

// whole returns the moments of all of a channel's segments.
func (c *source) whole() (m moments) {
	for _, segment := range c.signal {
		m.merge(segment)
	}
	return m
}

func (c *source) totalNoise() (sum float64) {
	for _, noise := range c.noise {
		sum += noise
	}
	return sum
}

// measure compares segment i of a channel's output with what was given.
func (p *packet) measure(c *channel, i int) (worst float64) {
	s := p.segment(i)
	p.blank(c, s)
	noise, steps := bulk.Distance(c.input[s.from:s.to], c.output[s.from:s.to], c.grid.Bits)
	if unit := c.grid.Unit(); c.rounding == 0 {
		c.noise[i] = noise * unit * unit
		return c.grid.Distance(steps)
	}
	noise = 0
	for j := s.from; j < s.to; j++ {
		if !c.missing[j] {
			err := c.values[j] - c.grid.Value(c.output[j])
			noise, worst = noise+float64(err*err), max(worst, math.Abs(err))
		}
	}
	c.noise[i] = noise
	return worst
}
