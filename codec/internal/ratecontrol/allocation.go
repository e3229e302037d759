package ratecontrol

import (
	"math"
	"slices"

	"github.com/nutc/nutc/codec/internal/mode/listening"
	"github.com/nutc/nutc/codec/internal/packet"
)

// An allocation is the part of a budget that some channels of some packets may
// spend, with the search for the one step that spends it. The search's levels are
// steps in the signal's own units, times the channel's weight.
type allocation struct {
	search
	packets  []*packet.Outgoing
	from, to int       // channels
	weights  []float64 // for each channel; nil means 1

	outline *firstPass // that it was paced by, if any
	floor   float64
}

func (a *allocation) weight(channel int) float64 {
	if a.weights == nil {
		return 1
	}
	return a.weights[channel]
}

// unitOf returns the level, as a step, that gives a channel a track.Step of 1. In a
// tuned stream, a level is the step for a prediction error of 1 in the signal's
// units, so that it means the same on every grid.
func unitOf(p *packet.Outgoing, channel int) float64 {
	g := &p.Sources[channel].Grid
	if p.Coding.Listening {
		return g.Unit() / listening.Growth(math.Ldexp(g.Unit(), g.Bits))
	}
	return g.Unit()
}

// start sets the range of levels, from lossless in every channel to beyond every
// channel's range, and the first to try.
func (a *allocation) start(guess packet.Level) {
	finest, coarsest := math.Inf(1), 0.0
	for _, p := range a.packets {
		for i := a.from; i < a.to; i++ {
			unit := unitOf(p, i) / a.weight(i)
			finest, coarsest = min(finest, unit), max(coarsest, math.Ldexp(unit, p.Sources[i].Grid.Bits+1))
			a.Samples += float64(p.Frames)
		}
	}
	if a.Samples == 0 {
		finest, coarsest = 1, 1
	}
	a.Finest, a.Coarsest = packet.LevelOf(finest), packet.LevelOf(coarsest)
	// All the channels of a packet change step at the same frame, so only an allocation
	// that has them all can blend.
	first := a.packets[0]
	a.Grain, a.Blends = first.Grain(), !first.Live && a.to-a.from == len(first.Sources)
	a.Start(guess)
}

// apply gives the packets the search's level, or two if it has come to blend them.
func (a *allocation) apply() {
	dear, share := a.Blend()
	cheapFrames := int((1 - share) * float64(framesOf(a.packets)))
	for _, p := range a.packets {
		levels := [2]packet.Level{a.Level(), dear}
		if cheapFrames <= 0 {
			levels[0] = dear
		}
		p.Split = max(0, min(cheapFrames, p.Frames)) % p.Frames
		p.Muted = a.Cost == Bytes && a.Level() == a.Coarsest && cheapFrames >= p.Frames
		cheapFrames -= p.Frames
		p.Allocate()
		for i := a.from; i < a.to; i++ {
			c := &p.Sources[i]
			for piece := range c.Steps {
				level := packet.LevelOf(levels[piece].Step() * a.weight(i) / unitOf(p, i))
				c.Steps[piece] = max(0, min(p.MaxStep(), int64(level/p.Grain())))
			}
		}
	}
}

func (a *allocation) cost() (sum float64) {
	for _, p := range a.packets {
		if a.Cost == Bytes {
			sum += float64(sizeOf(p))
			continue
		}
		for i := a.from; i < a.to; i++ {
			sum += p.Sources[i].TotalNoise()
		}
	}
	return sum
}

// sizeOf returns the bytes that a marshalled packet counts for against a bit rate.
func sizeOf(p *packet.Outgoing) int {
	if p.Live {
		return len(p.Payload) + p.Overhead
	}
	return p.Record().Size()
}

// meet has packets encoded until every allocation's search has ended.
func (c *Controller) meet(allocations []allocation, encode func(stale []*packet.Outgoing) error) error {
	stale := c.stale[:0]
	retry := func(a *allocation) {
		a.apply()
		for _, p := range a.packets {
			if !slices.Contains(stale, p) {
				stale = append(stale, p)
			}
		}
	}
	for i := range allocations {
		retry(&allocations[i])
	}
	for len(stale) > 0 {
		if err := encode(stale); err != nil {
			return err
		}
		stale, c.stale = stale[:0], stale
		for i := range allocations {
			if a := &allocations[i]; a.Observe(a.cost()) {
				retry(a)
			}
		}
	}
	return nil
}

// blockPatience is how many times a window is encoded before a search settles
// for what it has.
const blockPatience = 12

// pace sets a's range and first level from a first pass. Of the budget for all that
// is left, spare is the part beyond the floors, and floor is this window's.
//
// What one window overspends or saves, the rest make up for. So while much is
// left the first try is good enough, and only the last window is searched to
// within the tolerance.
func (a *allocation) pace(outline *firstPass, w *Window, floor, spare, tolerance float64) {
	share, later, level := outline.Take(float64(framesOf(w.Packets)), spare)
	if w.Last {
		share, later = spare, 0
	}
	leeway := float64(later / 4)
	a.Cost, a.Patience, a.outline, a.floor = outline.Cost, blockPatience, outline, floor
	a.Low, a.High = float64((floor+share)*(1-tolerance))-leeway, floor+share+leeway
	a.start(level)
}

// settle returns what a cost in the end, and lets its first pass learn from that.
func (a *allocation) settle() float64 {
	cost := a.cost()
	if a.outline != nil {
		a.outline.Learn(max(0, cost-a.floor), a.Level())
	}
	return cost
}
