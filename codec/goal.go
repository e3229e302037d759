package codec

import (
	"math"
	"slices"

	"github.com/nutc/nutc/codec/internal/rate"
)

// A goal is a search for the one step of some channels of some packets. The
// search's levels are steps in the signal's own units, times the channel's weight.
type goal struct {
	rate.Search
	packets  []*packet
	from, to int       // channels
	weights  []float64 // for each channel; nil means 1

	survey *rate.Survey // that it was paced by, if any
	floor  float64
}

func (g *goal) weight(channel int) float64 {
	if g.weights == nil {
		return 1
	}
	return g.weights[channel]
}

// start sets the range of levels, from lossless in every channel to beyond every
// channel's range, and the first to try.
func (g *goal) start(guess rate.Level) {
	finest, coarsest := math.Inf(1), 0.0
	for _, p := range g.packets {
		for i := g.from; i < g.to; i++ {
			unit := p.channels[i].grid.Unit() / g.weight(i)
			finest, coarsest = min(finest, unit), max(coarsest, math.Ldexp(unit, p.channels[i].grid.Bits+1))
			g.Samples += float64(p.frames)
		}
	}
	if g.Samples == 0 {
		finest, coarsest = 1, 1
	}
	g.Finest, g.Coarsest = rate.LevelOf(finest), rate.LevelOf(coarsest)
	// All the channels of a packet change step at the same frame, so only a goal
	// that has them all can blend.
	first := g.packets[0]
	g.Grain, g.Blends = first.grain(), !first.live && g.to-g.from == len(first.channels)
	g.Start(guess)
}

// apply gives the packets the search's level, or two if it has come to blend them.
func (g *goal) apply() {
	dear, share := g.Blend()
	cheapFrames := int((1 - share) * float64(framesOf(g.packets)))
	for _, p := range g.packets {
		levels := [2]rate.Level{g.Level(), dear}
		if cheapFrames <= 0 {
			levels[0] = dear
		}
		p.split = max(0, min(cheapFrames, p.frames)) % p.frames
		p.muted = g.Cost == rate.Bytes && g.Level() == g.Coarsest && cheapFrames >= p.frames
		cheapFrames -= p.frames
		p.allocate()
		for i := g.from; i < g.to; i++ {
			c := &p.channels[i]
			for piece := range c.steps {
				level := rate.LevelOf(levels[piece].Step() * g.weight(i) / c.grid.Unit())
				c.steps[piece] = max(0, min(p.maxStep(), int64(level/p.grain())))
			}
		}
	}
}

func (g *goal) cost() (sum float64) {
	for _, p := range g.packets {
		if g.Cost == rate.Bytes {
			sum += float64(p.size())
			continue
		}
		for i := g.from; i < g.to; i++ {
			sum += p.channels[i].totalNoise()
		}
	}
	return sum
}

// size returns the bytes that a marshalled packet counts for against a bit rate.
func (p *packet) size() int {
	if p.live {
		return len(p.bytes)
	}
	return p.record().Size()
}

// meet has packets encoded until every goal's search has ended.
func meet(goals []goal, encode func(stale []*packet) error) error {
	var stale []*packet
	retry := func(g *goal) {
		g.apply()
		for _, p := range g.packets {
			if !slices.Contains(stale, p) {
				stale = append(stale, p)
			}
		}
	}
	for i := range goals {
		retry(&goals[i])
	}
	for len(stale) > 0 {
		if err := encode(stale); err != nil {
			return err
		}
		stale = stale[:0]
		for i := range goals {
			if g := &goals[i]; g.Observe(g.cost()) {
				retry(g)
			}
		}
	}
	return nil
}

// blockPatience is how many times a window is encoded before a search settles
// for what it has.
const blockPatience = 12

// pace sets g's range and first level from a survey. Of the budget for all that
// is left, spare is the part beyond the floors, and floor is this window's.
//
// What one window overspends or saves, the rest make up for. So while much is
// left the first try is good enough, and only the last window is searched to
// within the tolerance.
func (g *goal) pace(v *rate.Survey, w *window, floor, spare, tolerance float64) {
	share, later, level := v.Take(float64(framesOf(w.blocks)), spare)
	if w.last {
		share, later = spare, 0
	}
	leeway := float64(later / 4)
	g.Cost, g.Patience, g.survey, g.floor = v.Cost, blockPatience, v, floor
	g.Low, g.High = float64((floor+share)*(1-tolerance))-leeway, floor+share+leeway
	g.start(level)
}

// settle returns what g cost in the end, and lets its survey learn from that.
func (g *goal) settle() float64 {
	cost := g.cost()
	if g.survey != nil {
		g.survey.Learn(max(0, cost-g.floor), g.Level())
	}
	return cost
}
