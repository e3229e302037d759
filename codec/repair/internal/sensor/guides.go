package sensor

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nutc/nutc/codec/repair/internal/gaps"
)

const (
	// Guides are sought among the channels up to nearChannels either side.
	nearChannels = 32
	// The closest few are all kept, so that one can stand in for another. A few more
	// are those that add most to the rest.
	closestGuides = 6
	addedGuides   = 8
	// Delays and lags are tried for so many of the closest.
	variedGuides = 2
	surveyRows   = 1024
	// Those and three for each of four seasons fit a hole's set of guides.
	maxGuides = 32
)

// A guide is a curve that a channel may follow through its gaps.
type guide struct {
	curve
	delay  int
	source *column // which may have gaps of its own, or nil for a season
}

func (g *guide) at(t int) float64 { return g.curve.at(t - g.delay) }

func (g *guide) mean(start, end int) float64 { return g.curve.mean(start-g.delay, end-g.delay) }

// bend is twice the distance of a curve from the line between two of its points,
// half way. Bends are what a line across a gap gets wrong.
func (g *guide) bend(t, lag int) float64 {
	if x, at := g.values, t-g.delay; at >= lag && at+lag < len(x) {
		return 2*x[at] - x[at-lag] - x[at+lag]
	}
	return 2*g.at(t) - g.at(t-lag) - g.at(t+lag)
}

func (g *guide) bends(frames []int, lag int) []float64 {
	bends := make([]float64, len(frames))
	for i, t := range frames {
		bends[i] = g.bend(t, lag)
	}
	return bends
}

func (g *guide) covers(s gaps.Span) bool { return g.source == nil || g.source.covers(s) }

// seasonGuides returns each season as the cycles nearby have it, as many cycles
// have it, and that again smoothed. None knows anything of a hole so long.
func (t *target) seasonGuides(longest int) (guides []guide) {
	for i := range t.seasons {
		s := &t.seasons[i]
		// Any hole well within a period leaves the same cycles to go by.
		if apart := max(longest, int(0.9*s.period)); apart != s.apart {
			steady := newCurve(s.profile(apart, 0.95))
			s.apart, s.guides = apart, []guide{{curve: steady}, {curve: newCurve(s.profile(apart, 0.5))}}
			if width := int(s.period/24) | 1; width > 1 {
				s.guides = append(s.guides, guide{curve: newCurve(steady.blurred(width))})
			}
		}
		guides = append(guides, s.guides...)
	}
	return guides
}

// A candidate is a guide with its bends at the frames of a survey.
type candidate struct {
	guide
	bends []float64 // of length 1
	match float64   // their correlation with the channel's, as a size
}

// neighbourGuides returns those other channels, perhaps delayed or low-passed, whose
// bends over a lag best explain the target's. The closest comes first.
func (t *target) neighbourGuides(holes []hole, lag int) (guides []guide) {
	frames, lag := t.bendFrames(surveyRows, lag)
	own := (&guide{curve: t.curve}).bends(frames, lag)
	if !normalise(own) {
		return nil
	}
	var pool []candidate
	consider := func(g guide) {
		if bends := g.bends(frames, lag); normalise(bends) {
			pool = append(pool, candidate{g, bends, math.Abs(floats.Dot(bends, own))})
		}
	}
	for channel := max(t.channel-nearChannels, 0); channel <= min(t.channel+nearChannels, len(t.table.columns)-1); channel++ {
		if channel == t.channel || channel == 0 && t.table.Timed {
			continue
		}
		if c := t.table.columns[channel](); slices.ContainsFunc(holes, func(h hole) bool { return c.covers(h.Span) }) {
			consider(guide{curve: c.curve, source: c})
		}
	}
	slices.SortStableFunc(pool, func(a, b candidate) int { return cmp.Compare(b.match, a.match) })
	closest := slices.Clone(pool[:min(len(pool), closestGuides)])
	for _, c := range closest[:min(len(closest), variedGuides)] {
		for _, delay := range append([]int{-2, -1, 1, 2}, t.delayOf(c.source)) {
			consider(guide{c.curve, delay, c.source})
		}
		for _, slow := range t.lowPassed(c.source) {
			consider(guide{curve: slow, source: c.source})
		}
	}

	// Forward selection, by Gram and Schmidt's method.
	chance := 12 / min(float64(len(frames)), float64(t.known())/float64(lag))
	for range min(addedGuides, len(pool)) {
		best, most := -1, chance*floats.Dot(own, own)+1e-12
		for i, c := range pool {
			if along, size := floats.Dot(c.bends, own), floats.Dot(c.bends, c.bends); size > 1e-8 && along*along > most*size {
				best, most = i, along*along/size
			}
		}
		if best < 0 {
			break
		}
		direction := slices.Clone(pool[best].bends)
		normalise(direction)
		floats.AddScaled(own, -floats.Dot(own, direction), direction)
		for _, c := range pool {
			floats.AddScaled(c.bends, -floats.Dot(c.bends, direction), direction)
		}
		if guides = append(guides, pool[best].guide); best < len(closest) {
			closest[best].match = 0
		}
	}
	for _, c := range closest {
		if c.match*c.match > chance/4 {
			guides = append(guides, c.guide)
		}
	}
	return guides
}

// bendFrames returns frames at which the column's bend is known, over the given
// lag or, if its gaps leave too few, a longer one.
func (c *column) bendFrames(most, lag int) ([]int, int) {
	for longer := lag; longer < lag+64; longer++ {
		if frames := c.spread(most, -longer, longer); len(frames) >= min(16, c.known()/4) {
			return frames, longer
		}
	}
	return nil, lag
}

func normalise(x []float64) bool {
	size := floats.Norm(x, 2)
	if size*size > negligible*float64(len(x)) {
		floats.Scale(1/size, x)
		return true
	}
	return false
}

// maxDelay is the furthest that a channel is taken to follow or lead another.
const maxDelay = 128

// delayOf returns by how many frames the target best follows another column.
func (t *target) delayOf(c *column) int {
	if delay, ok := t.delays[c]; ok {
		return delay
	}
	frames, lag := t.bendFrames(surveyRows/2, 8)
	own, most := (&guide{curve: t.curve}).bends(frames, lag), 0.0
	for delay := -maxDelay; delay <= maxDelay; delay++ {
		sum, delayed := 0.0, guide{curve: c.curve, delay: delay}
		for i, frame := range frames {
			sum += own[i] * delayed.bend(frame, lag)
		}
		if math.Abs(sum) > most {
			t.delays[c], most = delay, math.Abs(sum)
		}
	}
	return t.delays[c]
}

// lowPassed returns a column as things that respond slowly would follow it.
func (t *target) lowPassed(c *column) []curve {
	if t.filtered[c] == nil {
		if len(t.filtered) > variedGuides {
			clear(t.filtered)
		}
		for _, frames := range []float64{2, 6, 18, 54} {
			values, level := make([]float64, c.len()), c.values[0]
			for i, x := range c.values {
				level += (x - level) / frames
				values[i] = level
			}
			t.filtered[c] = append(t.filtered[c], newCurve(values))
		}
	}
	return t.filtered[c]
}
