package packet

import (
	"math"
	"slices"
)

// This file is the packet's side of package limits.

// KeepLimits gives a stream its corrections, if it is a lossy copy of a table.
func (h *Header) KeepLimits() {
	if h.Limits = h.Signal.Encoding == Table && h.Coding.Target.Lossy(); h.Limits {
		h.Seal()
	}
}

// zero returns the lowest integer of a channel whose value is not negative, or the
// lowest of all if zero is out of range.
func (c *Channel) zero() int32 {
	n, ok := c.Grid.Snap(0)
	switch {
	case !ok:
		return math.MinInt32
	case c.Grid.Value(n) < 0 && n < math.MaxInt32:
		return n + 1
	default:
		return n
	}
}

// plausibleRange returns the values that rounding to a grid may give. It must not
// make a column negative, nor take a rising one past its neighbours in other pieces.
func (p *Outgoing) plausibleRange(values []float64, fallen bool) (low, high float64) {
	if low, high = math.Inf(-1), math.Inf(1); !p.Limits {
		return low, high
	}
	least, last, rising := high, low, !fallen
	for _, x := range values {
		if !math.IsNaN(x) {
			least, last, rising = min(least, x), x, rising && x >= last
		}
	}
	switch {
	case rising:
		return least, last
	case least >= 0:
		return 0, high
	default:
		return low, high
	}
}

// noteFalls tells p which columns of a live stream have ever fallen. Those need not be
// kept from falling, which in a packet of one row means being sent exactly.
func (b *Blocker) noteFalls(p *Outgoing) {
	if !p.Limits || p.inSeries() {
		return
	}
	if b.highest == nil {
		b.highest = slices.Repeat([]float64{math.Inf(-1)}, len(p.Sources))
	}
	for i := range p.Sources {
		for _, x := range p.Sources[i].values {
			if x < b.highest[i] {
				b.highest[i] = math.NaN() // for good
			} else if x > b.highest[i] {
				b.highest[i] = x
			}
		}
		p.Sources[i].fallen = math.IsNaN(b.highest[i])
	}
}

// firstKnown returns a channel's first input. A muted packet holds that throughout,
// which keeps within the limits where the grid's origin might not.
func (c *Source) firstKnown() int32 {
	for i, x := range c.input {
		if !c.gaps || !c.missing[i] {
			return x
		}
	}
	return 0
}
