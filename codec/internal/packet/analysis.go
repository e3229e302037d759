package packet

import (
	"math"
	"math/bits"

	"github.com/nutc/nutc/codec/internal/bulk"
	"github.com/nutc/nutc/codec/internal/grid"
	"github.com/nutc/nutc/codec/internal/mode"
	"github.com/nutc/nutc/codec/internal/portable"
)

// Analyse puts p's samples on grids and measures them. On a live link a [Blocker]
// has set the grids. It does all that does not depend on the choice of step, once.
func (p *Outgoing) Analyse() {
	if p.analysed {
		return
	}
	p.analysed = true
	p.Allocate()
	p.encodeNotes()
	p.encodeTimes()
	for i := range p.Sources {
		c := &p.Sources[i]
		if !p.Live && p.maps() {
			c.Grid = p.mapChannel(i)
		} else if !p.Live {
			c.Grid = p.chooseGrid(c)
		}
		c.Moments, c.Noise = resized(c.Moments, p.Segments()), resized(c.Noise, p.Segments())
		c.literals, c.Whole, c.Rounding = c.literals[:0], Moments{}, 0

		bound := p.bound(i)
		switch {
		case p.exact(i) && !p.bounded():
			p.analyseAsLiterals(c)
		case p.onPlainIntegers(c.Channel):
			p.analyseIntegers(c)
		default:
			bound -= p.analyseReals(i, bound, p.exact(i) || p.Coding.Target.Kind == mode.Lossless)
		}
		if p.Limits {
			c.held = c.firstKnown()
		}
		if p.setTolerance(c, bound); p.maps() {
			p.narrow(i)
		}
	}
}

// bound returns the target's number for a channel.
func (h *Header) bound(track int) float64 {
	if h.exact(track) {
		return 0
	}
	return h.Coding.Target.Value(h.Signal.FirstTrack() + track)
}

func (p *Outgoing) chooseGrid(c *Source) grid.Grid {
	switch {
	case p.Signal.Encoding == Integer && p.Coding.Mode == mode.Residual:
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
		return grid.Integers(p.Signal.Bits, min(bits.TrailingZeros32(uint32(used)), p.Signal.Bits-minBits))
	case p.hasFixedGrid():
		return p.fixedGrid()
	default:
		var extent grid.Extent
		extent.Add(c.values, p.Signal.Encoding == Table)
		return extent.Fit(p.gridRules())
	}
}

func (h *Header) hasFixedGrid() bool {
	return h.Signal.Encoding == Integer || h.Signal.companded() || h.Coding.Mode == mode.G726
}

func (h *Header) fixedGrid() grid.Grid {
	if h.Signal.Encoding == Float { // G.726 has a full scale of its own
		return grid.Grid{Exponent: -15, Stride: 1, Bits: 16}
	}
	return h.Signal.plainGrid()
}

func (h *Header) gridRules() grid.Rules {
	rules := grid.Rules{MaxBits: 32, Headroom: h.Live}
	if h.Signal.Encoding == Float && h.Signal.Bits == 32 {
		// Every value that the decoder can produce must be a float32.
		if rules.AboutZero = true; h.Coding.Target.Kind != mode.Lossless {
			rules.MaxBits = 25
		}
	}
	return rules
}

func (p *Outgoing) analyseIntegers(c *Source) {
	if c.gaps { // only the samples up to the last missing one are marked yet
		c.missing = append(c.missing, make([]bool, p.Frames-len(c.missing))...)
	}
	if shift := c.Grid.Exponent; shift > 0 {
		for i := range c.input {
			c.input[i] >>= shift
		}
	}
	unit := c.Grid.Unit()
	for i := range c.Moments {
		s := p.Segment(i)
		energy, _ := bulk.Distance(c.input[s.From:s.To], nil, c.Grid.Bits)
		c.Moments[i] = Moments{Count: float64(s.Len()), Energy: float64(energy * unit * unit)}
		c.Whole.Energy += c.Moments[i].Energy
	}
	c.Whole.Count = float64(p.Frames)
}

// analyseReals snaps a channel to its grid and returns the largest error that
// this makes. Where rounding alone would endanger the promise, the samples that
// are off the grid become literals.
func (p *Outgoing) analyseReals(channel int, bound float64, exact bool) (worst float64) {
	c := &p.Sources[channel]
	c.input, c.missing = resized(c.input, p.Frames), resized(c.missing, p.Frames)
	for i := range c.Moments {
		s := p.Segment(i)
		if p.inSeries() {
			c.Moments[i] = momentsWithin(c.values[s.From:s.To], p.series[s.From:s.To])
		} else {
			c.Moments[i] = momentsOf(c.values[s.From:s.To], p.Signal.Encoding == Table)
		}
		c.Whole.Merge(c.Moments[i])
	}
	if c.Grid.Rest != grid.None {
		p.split(channel)
	}
	for i := 0; i < p.Pieces() && c.Grid.Rest == grid.None; i++ {
		s, kind := p.piece(i), p.Coding.Target.Kind
		low, high := p.plausibleRange(c.values[s.From:s.To], c.fallen)
		noise, peak := c.snap(s, low, high, exact)
		energy := c.Moments[i].Energy
		if kind == mode.SNR {
			energy = c.Whole.Energy
		}
		if kind == mode.MaxError && peak > bound ||
			(kind == mode.SNR || kind == mode.SegmentalSNR) && noise > energy/portable.PowerRatio(bound)/4 {
			noise, peak = c.snap(s, low, high, true)
		}
		c.Rounding, worst = c.Rounding+noise, max(worst, peak)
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

// snap fills a span of c.input, and returns the noise and the largest error. It
// leaves out the samples that would round to below low or above high.
func (c *Source) snap(s Span, low, high float64, exactly bool) (noise, worst float64) {
	for i := s.From; i < s.To; i++ {
		x := c.values[i]
		n, ok := c.Grid.Snap(x)
		y := c.Grid.Value(n)
		if !ok || y < low || y > high || exactly && math.Float64bits(x) != math.Float64bits(y) {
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
func (p *Outgoing) setTolerance(c *Source, bound float64) {
	c.tolerance = max(0, bound) / c.Grid.Unit()
	if c.Grid.Kind == grid.Decimal {
		c.tolerance *= 1 + 0x1p-50 // 0.3 is three steps of 0.1, though not in binary
	}
	clear(c.Steps)
	if p.bounded() {
		c.tolerance = math.Floor(min(c.tolerance, float64(p.MaxStep())))
		c.Steps[0] = int64(c.tolerance)
	}
	if p.Coding.Mode != mode.Residual && p.Coding.Target.Kind == mode.SNR {
		c.AllowNoise(c.Whole.Energy / portable.PowerRatio(p.Coding.Target.Value(0)))
	}
}

// AllowNoise sets the noise that a mode may add, such that with the rounding it
// stays within total however the two errors line up.
func (c *Source) AllowNoise(total float64) {
	amplitude := max(0, math.Sqrt(total)-math.Sqrt(c.Rounding)) / c.Grid.Unit()
	c.noiseBudget = amplitude * amplitude
}
