package best

import (
	"math"
	"slices"

	"github.com/nutc/nutc/bitstream"
	"github.com/nutc/nutc/codec/internal/mode/delta"
)

// An advisor is this preset's help for a channel that package delta codes. Its model
// forecasts each index as it would a sample. Each answer's odds are then mixed from
// three kinds of witness: the small model of package delta, the forecast's bell, and
// what the answer has been in each of several contexts.
type advisor struct {
	model model
	grid  grid

	past   [6]int64 // indexes, newest first
	level  int64    // their sum
	hint   int64    // the last one
	run    int64    // zeros since the last move
	before [2]int64 // the last move, and the run before it

	counters    []counter
	taken, room int // how many slots have been taken, and the most that there may be
	mixers      [breadths * delta.Questions]struct {
		weights [witnesses]float64
		seen    float64
	}

	// These are about the index at hand.
	way      int64 // the sign of the last move
	breadth  int   // of its bell
	atZero   tails // the bell's share of index 0
	contexts [contextCount - 1]uint32

	// These are about the question at hand.
	mixer    int
	chosen   [contextCount]*counter
	evidence [witnesses]float64
	chance   float64
}

// A counter is how often one question has been answered yes and no in one context.
type counter struct {
	check   uint16
	yes, no uint8
}

const (
	contextCount = 11
	breadths     = 4
	witnesses    = 3 + contextCount
	maxAdvised   = 1 << 40 // no index is beyond it, but in a damaged stream
)

// NewAdvisor returns the advisor of the nth channel, at the start of a block.
func NewAdvisor(channels, n int) delta.Advisor {
	p := &sensorProfile
	if channels > 128 {
		p = &arrayProfile
	}
	a := &advisor{
		grid:     grid{step: 1, bounded: true, lowest: -maxAdvised, highest: maxAdvised, noise: 0.02, floor: 0.01},
		counters: make([]counter, 1<<10), room: min(1<<20, 1<<21/channels),
	}
	a.model.start(p, min(n, 1)*p.experts[0].side)
	for i := range a.mixers {
		a.mixers[i].weights = [witnesses]float64{0.5, 0.3, 0.2, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1}
	}
	return a
}

func (a *advisor) Clone() delta.Advisor {
	clone := *a
	clone.model, clone.counters = model{}, slices.Clone(a.counters)
	clone.model.copyFrom(&a.model)
	return &clone
}

func (a *advisor) Forecast(hint int64, others [][]int64, frame int) float64 {
	// The most telling inputs come last, where the smallest expert reads them.
	if sides := a.model.sideInputs(); len(sides) > 0 {
		last := len(sides) - 1
		sides[last], sides[last-1] = float64(hint), float64(a.hint)
		for back := 1; back < last && back <= len(others); back++ {
			sides[last-1-back] = float64(others[len(others)-back][frame])
		}
	}
	a.hint = hint
	var neighbours int64
	for _, moves := range others[max(0, len(others)-3):] {
		neighbours = 8*neighbours + max(-2, min(2, moves[frame]))
	}
	a.model.predict(&a.grid)
	f := &a.model.forecast
	a.atZero, a.breadth = a.share(delta.Span{}), int(clamp(2-log2(f.bell.sharpness), 0, breadths-1))

	a.way = a.before[0]>>63 | 1
	along := func(x, limit int64) int64 { return max(-limit, min(limit, x*a.way)) }
	p, lead := &a.past, int64(round(clamp(4*f.value*float64(a.way), -64, 64)))
	a.contexts = [contextCount - 1]uint32{
		hash(along(p[0], 64)),
		hash(along(p[0], 16), along(p[1], 16), along(p[2], 1)),
		hash(along(p[0], 3), along(p[1], 3), along(p[2], 3), along(p[3], 3), along(p[4], 2), along(p[5], 2)),
		hash(a.way, a.level),
		hash(a.way, a.level, p[0]),
		hash(along(hint, 64), along(p[0], 1)),
		hash(min(a.run, 24+a.run/8), along(a.before[0], 2), min(a.before[1], 6)),
		hash(lead, along(p[0], 1)),
		hash(lead/2, int64(round(clamp(2*log2(f.bell.sharpness), -64, 64)))),
		hash(a.way, p[0], neighbours),
	}
	return f.value
}

func hash(values ...int64) (h uint32) {
	for _, v := range values {
		h = (h ^ h>>15 + uint32(v)) * 0x2C1B3C6D
	}
	return h
}

// share returns the bell's share of some indexes.
func (a *advisor) share(s delta.Span) tails {
	f := &a.model.forecast
	from, to := f.bell.edge(s.From-int64(f.origin)-1), f.bell.edge(s.To-int64(f.origin))
	if from+to < 0 { // the upper tail is the precise one
		from, to = -to, -from
	}
	near, far := tailsAt(from), tailsAt(to)
	return tails{near.light - far.light, near.heavy - far.heavy}
}

// moving is share, without index 0.
func (a *advisor) moving(s delta.Span) tails {
	t := a.share(s)
	if s.From <= 0 && 0 <= s.To {
		t = tails{t.light - a.atZero.light, t.heavy - a.atZero.heavy}
	}
	return t
}

func (a *advisor) Odds(question int, yes, all delta.Span, odds float64) (slotsOfNo uint32) {
	some, whole := a.moving(yes), a.moving(all)
	if question == 0 {
		whole = tails{1, 1}
	}
	odds = clamp(odds, -16, 16)
	a.evidence[0], a.evidence[1], a.evidence[2] = odds, logOdds(some.light, whole.light), logOdds(some.heavy, whole.heavy)

	// Until it has seen much, a counter agrees with the small model.
	prior := logistic(odds)
	about := hash(int64(question), (yes.From+yes.To)*a.way, yes.To-yes.From, (all.From+all.To)*a.way)
	for k := range a.chosen {
		if k < len(a.contexts) {
			a.chosen[k] = a.counter(hash(int64(about), int64(a.contexts[k]), int64(k)))
		} else { // how often these very levels have been reached, from anywhere
			a.chosen[k] = a.counter(hash(int64(question), a.level+yes.From, yes.To-yes.From, all.To-all.From))
		}
		c := a.chosen[k]
		a.evidence[3+k] = log2((float64(c.yes)+float64(1.5*prior))/(float64(c.no)+float64(1.5*(1-prior)))) - odds
	}

	a.mixer = a.breadth*delta.Questions + question
	var sum float64
	for k, weight := range &a.mixers[a.mixer].weights {
		sum += float64(weight * a.evidence[k])
	}
	a.chance = logistic(sum)
	return bitstream.TotalSlots - slotsFor(a.chance)
}

// counter returns the counter of a hash, in place of any other that has its slot.
func (a *advisor) counter(h uint32) *counter {
	c, check := &a.counters[h>>12&uint32(len(a.counters)-1)], uint16(h^h>>16)
	if c.check != check {
		*c = counter{check: check}
		a.taken++
	}
	return c
}

func (a *advisor) Answer(yes bool) {
	m, miss := &a.mixers[a.mixer], -a.chance
	if yes {
		miss++
	}
	m.seen += math.Abs(miss)
	miss *= 0.004 + 0.5/(m.seen+30)
	for k, evidence := range &a.evidence {
		m.weights[k] += float64(miss * clamp(evidence, -4, 4))
	}
	for _, c := range a.chosen {
		if c.yes == 255 || c.no == 255 {
			c.yes, c.no = c.yes/2, c.no/2
		}
		if yes {
			c.yes++
		} else {
			c.no++
		}
	}
}

func (a *advisor) Observe(index int64) {
	index = max(-maxAdvised, min(maxAdvised, index))
	a.model.update(&a.grid, a.model.outcome(&a.grid, index-int64(a.model.forecast.origin)), true)
	copy(a.past[1:], a.past[:])
	if a.past[0], a.level, a.run = index, a.level+index, a.run+1; index != 0 {
		a.before, a.run = [2]int64{index, a.run - 1}, 0
	}
	// The table grows with what it has to hold. Twice over, it still finds every counter.
	if size := len(a.counters); a.taken > size/8 && 2*size <= a.room {
		a.counters = slices.Repeat(a.counters, 2)
	}
}
