package sensor

import (
	"math"
	"slices"

	"github.com/nutc/nutc/codec/internal/mode/delta"
	"github.com/nutc/nutc/codec/internal/mode/track"
)

// replan returns plans for a call, or nil to keep the present ones. They are made at
// first, on a live link whenever the evidence has grown fourfold, and when one no
// longer holds.
func (c *coder) replan(tracks []track.Track) []plan {
	if c.LinearOnly && c.channels != nil {
		return nil
	} else if c.LinearOnly {
		return slices.Repeat([]plan{{coder: linearCoder}}, len(tracks))
	}
	e := &c.evidence
	if e.frames += len(tracks[0].Input); c.Live {
		e.add(tracks)
	}
	switch {
	case c.channels != nil && (e.frames < e.due || !c.Live):
		return c.mend(tracks)
	case !c.Live:
		return c.recall(tracks)
	}
	if e.due = max(firstLook, 4*e.frames); e.frames < firstLook && (!tracks[0].Short || e.frames < shortLook) {
		return make([]plan, len(tracks))
	}
	plans := c.choose(e.tracks(tracks))
	for i, ch := range c.channels {
		// A channel whose shape stays goes on from its old lowest level.
		if ch.plan.Levels > 0 && ch.plan.Shape == plans[i].Shape {
			if plans[i] = ch.plan; !ch.plan.holds(tracks, i) {
				plans[i] = plan{}
			}
		}
	}
	return plans
}

// recall returns the plans of an earlier attempt at the same input, unless that had
// quite another step. It saves time, and the error does not jump as a search closes in.
func (c *coder) recall(tracks []track.Track) []plan {
	var fresh []plan
	plans := make([]plan, len(tracks))
	for i := range tracks {
		t := &tracks[i]
		if m := t.Memo; m != nil && t.Step < 3*m.Step && m.Step < 3*t.Step && m.Best == c.best() {
			if plans[i] = unpack(m.Plan); plans[i].holds(tracks, i) {
				continue
			}
		}
		if fresh == nil {
			fresh = c.choose(tracks)
		}
		if plans[i] = fresh[i]; t.Memo != nil && plans[i].Shape == (delta.Shape{}) {
			*t.Memo = track.Memo{Step: t.Step, Plan: plans[i].pack(), Best: c.best()}
		}
	}
	return plans
}

// mend returns plans in which plain differences stand for any that cannot code its
// track, or nil if they all can.
func (c *coder) mend(tracks []track.Track) (plans []plan) {
	for i := range tracks {
		if !c.channels[i].plan.holds(tracks, i) {
			if plans == nil {
				plans = c.plans(len(tracks))
			}
			plans[i] = plan{}
		}
	}
	return plans
}

func (p *plan) holds(tracks []track.Track, i int) bool {
	if p.coder == copyCoder {
		return alike(&tracks[i], &tracks[i-p.source])
	}
	return p.Levels == 0 || tracks[i].Bounded && tracks[i].Step == p.step && p.Holds(&tracks[i], p.anchor)
}

func alike(a, b *track.Track) bool {
	return a.Step == b.Step && a.Bounded == b.Bounded && a.Bits == b.Bits && slices.Equal(a.Input, b.Input) && slices.Equal(a.Missing, b.Missing)
}

// sampleFrames returns how much of a block to try plans on: all of a small one, and
// an eighth of a large one.
func (c *coder) sampleFrames(frames int) int {
	if c.best() {
		return frames
	}
	return min(frames, max(frames/8, min(2048, 80_000/c.Channels)))
}

// choose returns the plans that cost least on a sample of each track.
func (c *coder) choose(tracks []track.Track) []plan {
	frames := c.sampleFrames(len(tracks[0].Input))
	linear := make([]track.Track, len(tracks))
	for i := range tracks {
		linear[i] = *new(sample).take(&tracks[i], frames, true)
	}
	if c.Linear(c.Channels).Encode(linear) != nil {
		return make([]plan, len(tracks))
	}

	plans, trials := make([]plan, 0, len(tracks)), make([]trial, c.Channels)
	var rivals []rival
	work := &workspace{moves: make([]int64, frames), weights: make([]float64, frames)}
	for i := range trials {
		trials[i].moves = make([]int64, frames)
	}
	for first := 0; first < len(tracks); first += c.Channels {
		block := tracks[first:][:c.Channels]
		for i := range block {
			t := &trials[i]
			if source := original(block, i); source > 0 {
				t.plan, t.rival = plan{coder: copyCoder, source: source}, rival{}
				clear(t.moves)
			} else {
				*t = trial{Config: &c.Config, work: work, whole: &block[i], cost: math.Inf(1), moves: t.moves}
				t.run(&linear[first+i], trials[:i], c.present(first+i))
			}
			plans, rivals = append(plans, t.plan), append(rivals, t.rival)
		}
	}
	c.reconsider(plans, rivals, linear)
	return plans
}

// reconsider tries the linear channels again if some have lost a neighbour that they
// were tried with, and gives up those that then lose to their rivals.
func (c *coder) reconsider(plans []plan, rivals []rival, samples []track.Track) {
	unpaired := false
	for i := 1; i < len(plans); i++ {
		follows := i%c.Channels%2 == 1 || c.best() && i%c.Channels > 0
		unpaired = unpaired || follows && plans[i].coder == linearCoder && plans[i-1].coder != linearCoder
	}
	for again, round := unpaired, 0; again && round < 3; round++ {
		groups := c.group(plans) // of which the last is those that are no pairs
		again = len(groups) > 0 && retry(groups[len(groups)-1], plans, rivals, samples) && c.best()
	}
	if !c.best() || c.Steady {
		return
	}
	// The best preset's channels draw on one another so much that all may do better in it.
	var saved float64
	for i, r := range rivals {
		if plans[i].coder != linearCoder {
			saved += r.linear - r.cost
		} else if unpaired {
			saved += r.linear - r.retried
		}
	}
	for i := 0; i < len(plans) && saved < 0; i++ {
		if plans[i].coder != copyCoder {
			plans[i] = plan{coder: linearCoder}
		}
	}
}

// retry reports whether it has given up any of a group.
func retry(g group, plans []plan, rivals []rival, samples []track.Track) (changed bool) {
	members := g.members(samples)
	for k := range members {
		members[k].Encoder.Reset()
	}
	if g.coder.Encode(members) != nil {
		return false
	}
	for k, i := range g.tracks {
		if rivals[i].retried = costOf(&members[k]); rivals[i].cost < rivals[i].retried {
			plans[i], changed = rivals[i].plan, true
		}
	}
	return changed
}

func (c *coder) present(i int) *plan {
	if c.channels == nil {
		return nil
	}
	return &c.channels[i].plan
}

// original returns how far back the first channel is that channel i copies, or 0.
// Channels that hardly move are cheap anyway, and may be alike by chance.
func original(block []track.Track, i int) int {
	const leastMoves = 4
	moves, input := 0, block[i].Input
	for k := 1; k < len(input) && moves < leastMoves; k++ {
		if input[k] != input[k-1] {
			moves++
		}
	}
	for j := 0; j < i && moves == leastMoves; j++ {
		if alike(&block[i], &block[j]) {
			return i - j
		}
	}
	return 0
}
