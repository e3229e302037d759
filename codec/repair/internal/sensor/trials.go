package sensor

import (
	"math"

	"github.com/nutc/nutc/codec/repair/internal/gaps"
)

const (
	// A group of holes gets enough trials for trialProbes probes, within these
	// limits, with at most holeProbes in each.
	trialProbes = 2048
	minTrials   = 192
	maxTrials   = 1024
	holeProbes  = 12
)

// A trial is a hole in known samples, with what became of some of them.
type trial struct {
	hole
	frames     []int // the probes
	volatility float64
	estimates  []float64 // at the probes: each expert's in turn, and later the blend's
}

// trialLength returns how long a trial for a hole can be.
func (t *target) trialLength(h hole) int { return min(h.Len(), t.longestTrial) }

// stretched returns how long other gaps may make a trial of some length.
func (c *column) stretched(length int) int {
	return length + length/8 + 2*(c.len()-c.known())/c.known() + min(c.len()-c.known(), 1)
}

// longestTrial returns the length at which a column still has room for a few
// trials side by side.
func (c *column) longestTrial() int {
	for length := c.known() / 4; length > 1; length = length * 3 / 4 {
		room := 0
		for t := 0; t+length+1 < c.len(); t++ {
			if c.has(t) && c.has(t+length+1) && c.knownIn(t, t+length)*c.len() >= length*c.known()/2 {
				room, t = room+1, t+length
			}
		}
		if room >= 3 {
			return length
		}
	}
	return 1
}

// trialAfter returns a trial like a hole, that starts after a known frame. It ends
// at a known frame too, so other gaps may stretch it, or rule it out.
func (p *ensemble) trialAfter(frame int, like hole) (trial, bool) {
	length := p.trialLength(like)
	if frame+length+1 >= p.len() {
		return trial{}, false
	}
	first := int(p.counts[frame+1])
	last := max(int(p.counts[frame+length+1]), first+1)
	if last >= p.known() {
		return trial{}, false
	}
	made := trial{hole: like}
	made.Span = gaps.Span{Start: frame + 1, End: p.nth(last)}
	if made.Len() > p.stretched(length) {
		return trial{}, false
	}
	made.guides &= covering(p.guides, made.Span)
	if best := like.guides & -like.guides; made.guides&best != best {
		return trial{}, false
	}
	probes := min(last-first, holeProbes)
	_, jitter := math.Modf(float64(frame) * math.Phi)
	for i := range probes {
		made.frames = append(made.frames, p.nth(first+int((float64(i)+jitter)*float64(last-first)/float64(probes))))
	}
	made.volatility = p.volatility(made.hole)
	return made, true
}

func (t *target) trialCount(like hole) int {
	return min(max(trialProbes/min(like.Len(), holeProbes), minTrials), maxTrials) * 2 / (1 + t.economy)
}

// trials returns holes like the real ones, all over the column.
func (p *ensemble) trials(actual []hole) (all []trial) {
	for i, frame := range p.spread(p.trialCount(actual[0])) {
		if made, ok := p.trialAfter(frame, actual[i*7919%len(actual)]); ok {
			all = append(all, made)
		}
	}
	return all
}

// independent returns how many trials the samples that these hide would make
// without overlapping.
func independent(trials []trial) (count float64) {
	end := 0
	for _, t := range trials {
		count += float64(max(t.End-max(t.Start, end), 0)) / float64(t.Len())
		end = max(end, t.End)
	}
	return count
}

// volatility is the mean square of the target's moves around a hole, and across it.
func (t *target) volatility(h hole) float64 {
	const steps = 8
	stride := max(t.trialLength(h)/6, 1)
	first, last := h.ends()
	var sum float64
	for i := range steps {
		var back, on float64
		if h.before {
			back = t.at(first-i*stride) - t.at(first-(i+1)*stride)
		}
		if h.after {
			on = t.at(last+i*stride) - t.at(last+(i+1)*stride)
		}
		sum += (back*back + on*on) / float64(i+2)
	}
	across := t.values[last] - t.values[first]
	return sum + across*across/4
}
