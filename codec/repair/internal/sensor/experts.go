package sensor

import (
	"math"
	"slices"
)

// An expert sets out to its estimates at some frames of a hole. It looks at no
// sample of the target inside the hole.
type expert func(h hole, f *flanks, frames []int, out []float64)

// line joins the hole's ends, or holds the one that it has. It follows a table's
// times where they are in order.
func (t *target) line(h hole, _ *flanks, frames []int, out []float64) {
	first, last := h.ends()
	from, rise := t.values[first], t.values[last]-t.values[first]
	for i, frame := range frames {
		share := float64(frame-first) / float64(max(last-first, 1))
		if times := t.table.Columns[0]; t.table.Timed {
			if timed := (times[frame] - times[first]) / (times[last] - times[first]); timed >= 0 && timed <= 1 {
				share = timed
			}
		}
		out[i] = from + rise*share
	}
}

// ends returns the known frames on either side, or twice the only one.
func (h hole) ends() (first, last int) {
	switch {
	case !h.before:
		return h.End, h.End
	case !h.after:
		return h.Start - 1, h.Start - 1
	}
	return h.Start - 1, h.End
}

// guided returns an expert that follows the terms that fit gives for each hole,
// and bridges what they leave by kriging. That matches the level at both ends.
// The usual terms show what kind of signal is left.
func (t *target) guided(usual []term, fit func(terms []term, h hole) []term) expert {
	k, overshoot := t.kriger, maxOvershoot
	if len(usual) > 0 {
		rest := slices.Clone(t.values)
		for _, term := range usual {
			for i := range rest {
				rest[i] -= term.weight * term.at(i)
			}
		}
		k = t.newKriger(rest)
		// Guides that explain nearly everything may lead further afield.
		overshoot = max(overshoot, math.Sqrt(t.variance/(t.knownVariance(rest)+negligible))/2)
	}
	var terms []term
	var means []float64
	return func(h hole, f *flanks, frames []int, out []float64) {
		terms, means = fit(terms[:0], h), means[:0]
		for _, b := range f.blocks {
			mean := t.mean(h.Start+b.Start, h.Start+b.End)
			for _, term := range terms {
				mean -= term.weight * term.mean(h.Start+b.Start, h.Start+b.End)
			}
			means = append(means, mean)
		}
		if len(terms) == 0 {
			t.kriger.estimate(f, means, h, frames, out)
		} else {
			k.estimate(f, means, h, frames, out)
		}
		first, last := h.ends()
		for i, frame := range frames {
			for _, term := range terms {
				out[i] += term.weight * term.at(frame)
			}
			if out[i] = min(max(out[i], -overshoot), overshoot); math.IsNaN(out[i]) {
				out[i] = (t.values[first] + t.values[last]) / 2
			}
		}
	}
}

// maxOvershoot bounds an estimate, where the known samples lie within ±1.
const maxOvershoot = 3.0

// experts returns those for a group of holes. The line is the first.
func (t *target) experts(group []hole, fine, coarse *regression) []expert {
	like := group[len(group)/2]
	all := []expert{t.line, t.guided(nil, func([]term, hole) []term { return nil })}
	if places := min(analogueEffort/(t.economy*t.economy)/(len(group)+t.trialCount(like)), maxPlaces); places >= minPlaces && like.before && like.after {
		all = append(all, t.analogue(t.trialLength(like), places, all[1]))
	}
	if like.guides == 0 {
		return all
	}
	add := func(r *regression, reach int) {
		all = append(all, t.guided(r.fit(nil, like, 0), func(terms []term, h hole) []term { return r.fit(terms, h, reach) }))
	}
	add(coarse, 0)
	add(fine, max(2*like.Len(), minFlank))
	if fine != coarse {
		add(fine, 0)
	}
	return all
}
