package sensor

import (
	"math"

	"github.com/nutc/nutc/codec/internal/mode/delta"
	"github.com/nutc/nutc/codec/internal/mode/track"
)

// A workspace holds the buffers that trials use in turn.
type workspace struct {
	sample  sample
	moves   []int64
	hints   []int64
	weights []float64
	longer  *workspace // for [trial.lookLonger]
}

// A trial looks for one channel's plan.
type trial struct {
	*Config
	whole  *track.Track
	sample *track.Track
	work   *workspace

	plan  plan // the best so far
	cost  float64
	hints []int64
	rival rival   // of the linear coder
	moves []int64 // of the sample under that plan, as hints for later channels
}

// A rival is a plan, and the cost of the linear coder above which it is the better.
type rival struct {
	plan plan
	cost float64
	// What that coder cost with all its neighbours, and with those that are left.
	linear, retried float64
}

// shapes are the ways to make use of a bound, and the cost in bits a sample below which
// each is worth a trial in the default preset.
var shapes = []struct {
	delta.Shape
	below float64
}{
	{delta.Shape{Fineness: 1}, 1.3},
	{delta.Shape{Fineness: 2}, 0.1},
	{delta.Shape{Fineness: 2, Sloped: true}, 0},
	{delta.Shape{Fineness: 3, Sloped: true}, 0},
	{delta.Shape{Fineness: 4, Sloped: true}, 0.9},
	{delta.Shape{Fineness: 5, Sloped: true}, 0},
	{delta.Shape{Fineness: 6, Sloped: true}, 0.4},
	{delta.Shape{Fineness: 7, Sloped: true}, 0},
	{delta.Shape{Fineness: 8, Sloped: true}, 0.2},
}

// run chooses the plan. It is given what the linear coder made of the channel's sample,
// the trials of the earlier channels, and on a live link the plan that is in use.
func (t *trial) run(linear *track.Track, earlier []trial, present *plan) {
	linearCost, frames := costOf(linear), len(linear.Input)
	steady := t.Steady && t.whole.Bounded && t.whole.Step > 1
	var anchor int32
	if !t.whole.Bounded || t.best() && !t.Live {
		anchor = delta.Anchor(t.whole)
	}
	shape, lowest, wraps := delta.Wrapping(t.whole)
	t.sample = t.work.sample.take(t.whole, frames, t.whole.Bounded && !wraps)
	if !wraps && !steady && t.settled(linear, linearCost, earlier) {
		t.plan, t.rival = plan{coder: linearCoder}, rival{cost: math.Inf(1), linear: linearCost}
		return
	}
	if t.try(plan{anchor: anchor}, nil); wraps && !steady {
		t.try(plan{Shape: shape, anchor: lowest, step: t.whole.Step}, nil)
	}
	// The linear coder's cost may rest on a neighbour that it will not have.
	unsure := len(earlier) > 0 && earlier[len(earlier)-1].plan.coder != linearCoder
	if unsure || t.cost < 1.25*linearCost {
		t.tryHints(earlier)
	}
	free := t.whole.Bounded && t.whole.Step > 1 && !steady
	plain := *t
	if free {
		t.tryShapes()
	}
	if t.best() && (unsure || t.cost < 1.4*linearCost) {
		// An advisor can make more of whole steps than it can of a shape that has just won.
		if t.plan == plain.plan || plain.cost > 1.15*t.cost {
			plain.cost = math.Inf(1)
		} else {
			plain.moves = make([]int64, frames)
			plain.advise(earlier)
		}
		if t.advise(earlier); plain.cost < t.cost {
			*t = plain
		}
	}

	quiet := free && t.cost < quietRate*float64(frames) && frames < len(t.whole.Input)
	if t.rival = (rival{plan: t.plan, cost: t.costToBeat(quiet, present), linear: linearCost}); linearCost < t.rival.cost && !steady {
		t.plan = plan{coder: linearCoder}
		differences(t.moves, linear, linear.Output[0])
		return
	}
	if quiet && t.plan.source == 0 && !wraps {
		t.lookLonger()
	}
	if t.plan.Shape == (delta.Shape{}) && t.cost < 2*float64(frames) && !t.Live {
		t.plan.anchor = delta.Anchor(t.whole)
	}
}

// costToBeat returns the cost below which the linear coder is preferred to the best plan.
func (t *trial) costToBeat(quiet bool, present *plan) float64 {
	favour := 1.0
	if t.Fast || !t.whole.Bounded { // the worth of noise is only estimated
		favour = 1.1
	}
	if quiet {
		favour *= 0.85
	}
	handicap := 0.0
	if !t.whole.Bounded {
		handicap = 24
	}
	// A change starts coders afresh, so it has to be worth something.
	if present != nil && present.coder == linearCoder {
		favour *= 1.02
	} else if present != nil {
		favour *= 0.99
	}
	return float64(favour*t.cost) + handicap
}

// settled reports whether a track is not worth a trial. A busy one that never holds and
// follows no other gains a per cent or two at most, which does not pay for the time
// in a wide, short block, or where there are many attempts at a step.
func (t *trial) settled(linear *track.Track, linearCost float64, earlier []trial) bool {
	const busyRate, manySamples = 1.8, 100_000
	dear := !t.whole.Bounded || t.Channels*len(t.whole.Input) > manySamples && 4*len(linear.Input) > len(t.whole.Input)
	if t.best() || !dear || linearCost < busyRate*float64(len(linear.Input)) {
		return false
	}
	holds := 0
	for i, x := range linear.Input[1:] {
		if x == linear.Input[i] {
			holds++
		}
	}
	if differences(t.moves, linear, linear.Output[0]); 25*holds > len(linear.Input) {
		return false
	}
	_, _, follows := bestSource(t.moves, earlier, t.work.weights, 0.9)
	return !follows
}

// quietRate is the cost in bits a sample below which a sample holds too few moves to
// go by. But such a track is also quick to code.
const quietRate = 0.45

// lookLonger chooses the shape again, on a longer sample.
func (t *trial) lookLonger() {
	frames := min(len(t.whole.Input), 3*len(t.sample.Input))
	if t.work.longer == nil {
		t.work.longer = &workspace{moves: make([]int64, frames), hints: make([]int64, frames)}
	}
	work := t.work.longer
	longer := trial{Config: t.Config, whole: t.whole, sample: work.sample.take(t.whole, frames, true), work: work, cost: math.Inf(1), moves: work.hints}
	longer.try(plan{}, nil)
	longer.tryShapes()
	t.plan, work.hints = longer.plan, longer.moves
}

func (t *trial) tryShapes() {
	const negligible = 16 // bits
	frames := float64(len(t.sample.Input))
	for _, s := range shapes {
		if t.cost > negligible && (t.cost < s.below*frames || t.best() && t.cost < 2*frames) {
			t.try(plan{Shape: s.Shape}, nil)
		}
	}
}

func (t *trial) tryHints(earlier []trial) {
	if source, gain, ok := bestSource(t.moves, earlier, t.work.weights, 0.05); ok {
		hinted := t.plan
		hinted.source, hinted.gain = source, gain
		t.work.hints = gain.apply(t.work.hints[:0], earlier[len(earlier)-source].moves)
		t.try(hinted, t.work.hints)
	}
}

// try codes the sample by a plan, and keeps that if it is the best so far.
func (t *trial) try(p plan, hints []int64) {
	moves := t.work.moves
	t.sample.Encoder.Reset()
	p.write(t.sample.Stream)
	c := delta.NewChannel(p.Shape, p.anchor, nil)
	c.Thorough = t.best()
	c.Encode(t.sample, moves, delta.Clues{Hints: hints})
	if cost := costOf(t.sample); cost < t.cost {
		t.plan, t.cost, t.moves, t.work.moves, t.hints = p, cost, moves, t.moves, hints
	}
}

// advise prices the plan as the best preset will code it.
func (t *trial) advise(earlier []trial) {
	clues := delta.Clues{Hints: t.hints}
	for i := range earlier {
		clues.Others = append(clues.Others, earlier[i].moves)
	}
	t.sample.Encoder.Reset()
	t.plan.write(t.sample.Stream)
	c := delta.NewChannel(t.plan.Shape, t.plan.anchor, t.Advisor(len(earlier)))
	c.Thorough = true
	c.Encode(t.sample, t.moves, clues)
	t.cost = costOf(t.sample)
}

// bestSource returns the earlier channel whose moves say most about some moves, and
// the gain from the one to the other, if it explains the given share of them. Large
// moves are weighted down, so that one jump does not decide.
func bestSource(moves []int64, earlier []trial, weights []float64, share float64) (source int, g gain, ok bool) {
	const reach = 32 // channels back
	var own float64
	for i, move := range moves {
		size := math.Abs(float64(move))
		weights[i] = 1 / (1 + size)
		own += float64(size * size * weights[i])
	}
	most := share * own
	for back := 1; back <= min(reach, len(earlier)); back++ {
		var cross, power float64
		for i, move := range earlier[len(earlier)-back].moves {
			weighted := float64(move) * weights[i]
			cross, power = cross+float64(weighted*float64(moves[i])), power+float64(weighted*float64(move))
		}
		if explained := cross * cross / power; explained > most {
			if nearest, exists := gainOf(cross / power); exists {
				source, g, ok, most = back, nearest, true, explained
			}
		}
	}
	return source, g, ok
}
