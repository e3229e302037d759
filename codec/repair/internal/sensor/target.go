package sensor

import (
	"maps"
	"math"
	"math/bits"
	"slices"

	"github.com/nutc/nutc/codec/repair/internal/gaps"
)

const (
	// classRatio is the ratio of the longest gap in a class to the shortest.
	classRatio = 3
	maxEconomy = 5
)

// A target is a channel that is being filled, with what has been learnt of it.
type target struct {
	*column
	table        *table
	channel      int
	variance     float64
	constraints  constraints
	lags         []lagSample
	kriger       *kriger
	seasons      []season
	longestTrial int

	// economy divides the effort spent on each class. It is above 1 for a large
	// window with gaps of many lengths, which bounds the time that a sample takes.
	economy int

	delays     map[*column]int
	filtered   map[*column][]curve
	arFailures int
	arFilled   []float64 // the column as autoregression fills it, once that is needed
}

func newTarget(of *table, channel int, c *column) *target {
	t := &target{
		column: c, table: of, channel: channel, constraints: findConstraints(c), seasons: findSeasons(c, of.rate),
		lags: c.lagSamples(), longestTrial: c.longestTrial(), delays: map[*column]int{}, filtered: map[*column][]curve{},
	}
	t.kriger, t.variance = t.newKriger(c.values), c.knownVariance(c.values)
	return t
}

// groups sorts holes by a key, and returns the groups in its order.
func groups(holes []hole, key func(hole) int) (all [][]hole) {
	byKey := map[int][]hole{}
	for _, h := range holes {
		k := key(h)
		byKey[k] = append(byKey[k], h)
	}
	for _, k := range slices.Sorted(maps.Keys(byKey)) {
		all = append(all, byKey[k])
	}
	return all
}

// class is the same for holes of about one length: 1, 2 to 5, 6 to 16 and so on.
func (h hole) class() int { return int(math.Log(float64(h.Len())+0.5)/math.Log(classRatio) + 0.4) }

// fill sets the estimates of the holes. Those of one class share their guides, and
// those that also have the same to go by share their trials.
func (t *target) fill(holes []hole, estimates []gaps.Estimate) {
	classes := groups(holes, hole.class)
	t.economy = min(1+len(classes)*t.len()*len(t.table.columns)/windowSamples, maxEconomy)
	for _, class := range classes {
		longest := t.trialLength(slices.MaxFunc(class, func(a, b hole) int { return a.Len() - b.Len() }))
		// Short lags have more to learn from, and long ones are more like the gap.
		fineLag, coarseLag := max(longest/16, 1), max(longest/3, 1)
		neighbours := t.neighbourGuides(class, fineLag)
		guides := slices.Concat(neighbours, t.seasonGuides(t.stretched(longest)))
		var fine, coarse *regression
		if len(guides) > 0 {
			fine = newRegression(t.column, guides, fineLag, regressionRows/t.economy)
			if coarse = fine; coarseLag > fineLag {
				coarse = newRegression(t.column, guides, coarseLag, regressionRows/t.economy)
			}
		}
		for i := range class {
			class[i].guides = covering(guides, class[i].Span)
		}
		for _, group := range groups(class, func(h hole) int { return h.kind(len(neighbours)) }) {
			p := &ensemble{target: t, experts: t.experts(group, fine, coarse), guides: guides}
			p.train(group)
			for _, h := range group {
				p.fill(h, estimates[h.slot:])
			}
		}
	}
}

func covering(guides []guide, s gaps.Span) (set uint32) {
	for i, g := range guides {
		if g.covers(s) {
			set |= 1 << i
		}
	}
	return set
}

// kind tells holes apart by their sides, and by whether they have the best of so
// many neighbours, some other, or none.
func (h hole) kind(neighbours int) int {
	kind := 2
	if best := bits.TrailingZeros32(h.guides); best < neighbours {
		kind = min(best, 1)
	}
	switch {
	case !h.before:
		return kind + 3
	case !h.after:
		return kind + 6
	}
	return kind
}
