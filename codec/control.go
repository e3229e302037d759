package codec

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/nutc/nutc/codec/internal/rate"
)

// A control encodes windows, one after another, so that they keep the promise.
type control struct {
	*header
	threads   int
	tunes     bool   // the forgetting factor is still to be chosen
	budget    budget // nil if the target needs no search across blocks
	previewed bool
	length    int64 // in frames, as previewed
	position  int64
}

// A budget is an SNR or a bit rate, shared out over a stream.
type budget interface {
	// survey takes note of a window of the preview.
	survey(w *window, threads int) error
	// plan returns goals that between them cover every channel of a window.
	// Meeting them keeps the promise.
	plan(w *window, previewed bool) ([]goal, error)
	// spend takes note of a window that was encoded as planned.
	spend(w *window, goals []goal) error
}

func newControl(h *header, threads int, tunes bool) *control {
	c := &control{header: h, threads: threads, tunes: tunes && h.inLanes()}
	switch kind := h.options.Target.kind; {
	case h.options.Mode != Residual:
	case kind == snrTarget:
		c.budget = newNoiseBudget(h)
	case kind == bitrateTarget:
		c.budget = newByteBudget(h)
	}
	return c
}

// preview looks at a window of the first pass.
func (c *control) preview(w *window) error {
	c.previewed, c.length = true, c.length+w.frames()
	c.analyse(w)
	return c.budget.survey(w, c.threads)
}

// encode gives each block of a window its bytes.
func (c *control) encode(w *window) error {
	c.position += w.frames()
	if c.previewed && (c.position > c.length || w.last && c.position < c.length) {
		return errors.New("the signal's length changed between the preview and the encoding")
	}
	if c.budget == nil {
		c.tune(w)
		return inJobs(c.threads, w.blocks, encodeBlocks)
	}
	c.analyse(w)
	goals, err := c.budget.plan(w, c.previewed)
	if err != nil {
		return err
	}
	err = meet(goals, func(stale []*packet) error { return inJobs(c.threads, stale, encodeBlocks) })
	return cmp.Or(err, c.budget.spend(w, goals))
}

func (c *control) analyse(w *window) {
	c.tune(w)
	_ = inJobs(c.threads, w.blocks, func(job []*packet) error { // the work cannot fail
		for _, p := range job {
			p.analyse(nil)
		}
		return nil
	})
}

// encodeBlocks gives blocks of one shape their bytes, at their present steps.
func encodeBlocks(job []*packet) error {
	for _, p := range job {
		p.analyse(nil)
	}
	if _, err := encodePackets(job[0].newCoder(), job); err != nil {
		return err
	}
	for _, p := range job {
		p.marshal(nil)
		p.sign(nil)
	}
	return nil
}

// A goal is a search for the one step of some channels of some packets. The
// search's levels are steps in the signal's own units, times the channel's weight.
type goal struct {
	rate.Search
	packets  []*packet
	from, to int       // channels
	weights  []float64 // for each channel; nil means 1
	share    float64   // the cost that the plan expects
	expected float64   // the step, as a power of two, that its model expects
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
	g.Grain = g.packets[0].grain()
	g.Start(guess)
}

// apply gives the packets the search's level.
func (g *goal) apply() {
	for _, p := range g.packets {
		p.muted = g.Cost == rate.Bytes && g.Level() == g.Coarsest
		for i := g.from; i < g.to; i++ {
			c := &p.channels[i]
			level := rate.LevelOf(g.Level().Step() * g.weight(i) / c.grid.Unit())
			c.steps[0] = max(0, min(p.maxStep(), int64(level/p.grain())))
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

// A pacer sets the goals of successive windows from a survey.
type pacer struct {
	rate.Survey
	bias float64 // how many octaves above the model's step the last window's should have been
}

// blockPatience is how many times a window is encoded before a search settles
// for what it has.
const blockPatience = 12

// pace sets g's range and first level. Of the budget for all that is left, spare
// is the part beyond the floors, and floor is this window's.
//
// What one window overspends or saves, the rest make up for. So while much is
// left, the first try is nearly always good enough, and only the last windows are
// searched to within the tolerance.
func (v *pacer) pace(g *goal, w *window, floor, spare, tolerance float64) {
	share, octave := v.Take(float64(w.frames()), spare)
	if w.last {
		share = spare
	}
	leeway := min((spare-share)/8, share/2)
	g.Cost, g.Patience, g.share, g.expected = v.Cost, blockPatience, floor+share, octave
	g.Low, g.High = float64(g.share*(1-tolerance))-leeway, g.share+leeway
	g.start(rate.LevelOf(rate.Exp2(octave + v.bias)))
}

// learn corrects the model by how a goal turned out.
func (v *pacer) learn(g *goal) {
	if level := g.Level(); level > g.Finest && level < g.Coarsest && g.cost() >= g.Low && g.Low > 0 {
		v.bias = rate.Log2(g.Toward(g.share).Step()) - g.expected
	}
}
