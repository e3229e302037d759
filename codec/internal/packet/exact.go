package packet

import (
	"math"
	"slices"
)

// exact reports whether a channel must come back as it is, whatever the target.
func (h *Header) exact(track int) bool {
	return h.Signal.Exact != nil && h.Signal.Exact[h.Signal.FirstTrack()+track]
}

// analyseAsLiterals takes a channel away from the mode, whose steps rate control
// sets for all channels alike. As literals it is exact, even in a muted packet, and
// it neither earns nor spends any noise.
func (p *Outgoing) analyseAsLiterals(c *Source) {
	if p.Signal.Encoding == Integer {
		for i, x := range c.input {
			if c.literals = append(c.literals, float64(x)); i < len(c.missing) && c.missing[i] {
				c.literals[i] = math.NaN()
			}
		}
	} else {
		c.literals = append(c.literals, c.values...)
	}
	c.input, c.missing, c.gaps = resized(c.input, p.Frames), slices.Repeat([]bool{true}, p.Frames), true
	clear(c.input)
	clear(c.Moments)
}
