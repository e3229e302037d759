package packet

import (
	"math"
	"slices"
	"sync"

	"github.com/nutc/nutc/bitstream"
	"github.com/nutc/nutc/codec/internal/grid"
	"github.com/nutc/nutc/codec/internal/mapping"
	"github.com/nutc/nutc/codec/internal/mode"
	"github.com/nutc/nutc/codec/internal/mode/sensor"
)

// This file is the encoder's side of sensor.go.

// steadyRate is the highest rate of a live table that is kept on multiples of its
// step: see [sensor.Habits].
const steadyRate = 10

// DetectSensor makes h the header of a sensor stream, if the signal is of a kind that gains
// by that. Audio does not, but floats may be told apart from it by [Header.Probe].
func (h *Header) DetectSensor() {
	s := &h.Signal
	unseen := h.Live && s.Bits == 64 && h.Coding.Target.Kind == mode.Lossless
	if h.mayBeSensor() && (s.Encoding == Table || s.Rate < mode.AudioRate || unseen) {
		h.makeSensor()
	}
}

// Probe does the same for floats at audio rates, if the first blocks of a file show
// that no plain grid suits them.
func (h *Header) Probe(blocks []*Outgoing) {
	if h.Coding.Sensor || !h.mayBeSensor() || h.Signal.Encoding != Float || !h.bounded() || len(blocks) == 0 {
		return
	}
	const channels, frames = 4, 4096
	p := blocks[len(blocks)/2]
	for i := range min(channels, len(p.Sources)) {
		g := mapping.Choose(p.Sources[i].values[:min(frames, p.Frames)], h.need(i))
		if g.Calibrated() || g.Kind == grid.Decimal && h.need(i).Bound == 0 && g.Exponent < 0 && !binaryHolds(p.Sources[i].values, h.gridRules()) {
			h.makeSensor()
			return
		}
	}
}

func binaryHolds(values []float64, rules grid.Rules) bool {
	var extent grid.Extent
	extent.Add(values, false)
	return mapping.Fits(new(extent.Fit(rules)), values, 0)
}

func (h *Header) makeSensor() {
	s := &h.Signal
	h.Coding.Sensor = true
	h.Coding.Habits = sensor.Habits{
		Live:       h.Live,
		Steady:     h.Live && s.Encoding == Table && s.Rate <= steadyRate && h.bounded(),
		Fast:       s.Rate >= mode.AudioRate,
		LinearOnly: s.Encoding == Float && s.Bits == 32 && s.Rate >= mode.AudioRate,
	}
	h.Seal()
}

// maps reports whether package mapping chooses the grids. Under an SNR or a bit rate
// the plain ones serve, since the step is not known yet.
func (h *Header) maps() bool { return h.Coding.Sensor && h.bounded() }

func (h *Header) need(channel int) mapping.Need {
	return mapping.Need{
		Format: h.Signal.form(), Bound: h.bound(channel), Plain: h.Signal.plainGrid(),
		Open: h.Live, Brief: h.Short && h.BlockFrames < 1024,
	}
}

// reals fills in the values of an integer channel.
func (p *Outgoing) reals(c *Source) []float64 {
	if p.Signal.Encoding == Integer && len(c.values) == 0 {
		c.values = resized(c.values, p.Frames)
		for i, x := range c.input {
			if c.values[i] = float64(x); i < len(c.missing) && c.missing[i] {
				c.values[i] = math.NaN()
			}
		}
	}
	return c.values
}

// mapChannel chooses the grid of a channel of a file.
func (p *Outgoing) mapChannel(channel int) grid.Grid {
	c, need := &p.Sources[channel], p.need(channel)
	if p.Signal.Encoding == Integer {
		return p.mapIntegers(c, need)
	}
	if g, ok := twinGrid(channel, func(i int) ([]float64, grid.Grid) { return p.Sources[i].values, p.Sources[i].Grid }); ok {
		return g
	}
	// A constant is as cheap on its neighbour's grid, which need not be sent.
	if channel > 0 && !slices.ContainsFunc(c.values, func(x float64) bool { return x != c.values[0] }) {
		if g := p.Sources[channel-1].Grid; !g.Calibrated() && mapping.Fits(&g, c.values[:1], 0) {
			return g
		}
	}
	return mapping.Choose(c.values, need)
}

// spareValues saves most integer channels from keeping their values as floats.
var spareValues = sync.Pool{New: func() any { return new([]float64) }}

func (p *Outgoing) mapIntegers(c *Source, need mapping.Need) grid.Grid {
	spare := spareValues.Get().(*[]float64)
	defer spareValues.Put(spare)
	c.values, *spare = (*spare)[:0], c.values
	need.Plain = p.chooseGrid(c)
	g := mapping.Choose(p.reals(c), need)
	if !g.Calibrated() {
		c.values, *spare = *spare, c.values
	}
	return g
}

// twinGrid returns a grid that takes a channel's values from an earlier one with a
// remainder, if there is one with the same.
func twinGrid(channel int, of func(channel int) ([]float64, grid.Grid)) (g grid.Grid, ok bool) {
	values, _ := of(channel)
	for i := range channel {
		if others, g := of(i); g.Rest != grid.None && g.Twin == 0 && sameValues(values, others) {
			g.Twin = channel - i
			return g, true
		}
	}
	return g, false
}

func sameValues(a, b []float64) bool {
	return slices.EqualFunc(a, b, func(x, y float64) bool { return math.Float64bits(x) == math.Float64bits(y) })
}

// split parts a channel's values into cells and a remainder.
func (p *Outgoing) split(channel int) {
	c := &p.Sources[channel]
	c.exact = resized(c.exact, p.Frames)
	if c.Grid.Twin > 0 {
		twin := &p.Sources[channel-c.Grid.Twin]
		copy(c.input, twin.input)
		copy(c.missing, twin.missing)
		return
	}
	var e bitstream.RangeEncoder
	e.Reset()
	r := p.remainder(channel)
	for i, x := range c.values {
		n, ok := r.Encode(&e, x)
		if c.input[i], c.missing[i], c.exact[i] = n, !ok, x; !ok {
			c.exact[i] = 0
		}
	}
	c.rest = e.Finish()
}

// narrow lowers the step of a mapped channel where the usual rule does not serve.
func (p *Outgoing) narrow(channel int) {
	switch c := &p.Sources[channel]; {
	case c.Grid.Rest != grid.None:
		c.Steps[0] = 0
	case !p.Live && !slices.ContainsFunc(c.input, func(n int32) bool { return n != c.input[0] }):
		c.Steps[0] = 0 // a constant is hardly dearer exact
	case c.Grid.Gain != 0, c.Grid.Kind == grid.Decimal && p.Signal.Encoding == Float: // whose bound is no decimal
		c.Steps[0] = mapping.Tolerance(&c.Grid, c.values, p.bound(channel))
	}
}
