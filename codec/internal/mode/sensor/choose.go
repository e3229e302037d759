package sensor

import (
	"math"
	"slices"

	"github.com/nutc/nutc/codec/internal/mode/delta"
	"github.com/nutc/nutc/codec/internal/mode/track"
)

// replan returns plans for a call, or nil to keep the present ones. They are made
// at first, whenever the evidence has grown fourfold, and when one no longer holds.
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
	if c.channels != nil && e.frames < e.due {
		return c.mend(tracks)
	}
	if e.due = max(firstLook, 4*e.frames); !c.Live {
		return c.choose(tracks)
	}
	if e.frames < firstLook && !(tracks[0].Short && e.frames >= shortLook) {
		return make([]plan, len(tracks))
	}
	return c.choose(e.tracks(tracks))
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
	return p.Holds(&tracks[i], p.anchor)
}

func alike(a, b *track.Track) bool {
	return a.Step == b.Step && a.Bounded == b.Bounded && a.Bits == b.Bits && slices.Equal(a.Input, b.Input) && slices.Equal(a.Missing, b.Missing)
}

// sampleFrames returns how much of a block to try plans on: all of a small one, and
// an eighth of a large one.
func (c *coder) sampleFrames(frames int) int {
	if c.Best {
		return min(frames, 1<<14)
	}
	return min(frames, max(frames/8, min(2048, 80_000/c.Channels)))
}

// choose returns the plans that cost least on a sample of each track.
func (c *coder) choose(tracks []track.Track) []plan {
	frames, actual := c.sampleFrames(len(tracks[0].Input)), tracks
	tracks = slices.Clone(tracks)
	for i := range tracks {
		if t := &tracks[i]; t.Drift != 0 {
			t.Step, t.Bounded = max(1.01, math.Round(64*t.Step*t.Drift)/64), false
		}
	}
	linear := make([]track.Track, len(tracks))
	for i := range tracks {
		linear[i] = sampleOf(&tracks[i], frames, true)
	}
	if c.Linear(c.Channels).Encode(linear) != nil {
		return make([]plan, len(tracks))
	}

	plans := make([]plan, 0, len(tracks))
	for first := 0; first < len(tracks); first += c.Channels {
		block, trials := tracks[first:][:c.Channels], make([]trial, c.Channels)
		for i := range block {
			t := &trials[i]
			if source := original(actual[first:], i); source > 0 {
				t.plan = plan{coder: copyCoder, source: source}
			} else {
				*t = trial{Config: &c.Config, whole: &block[i], sample: sampleOf(&block[i], frames, false), cost: math.Inf(1)}
				t.run(&linear[first+i], trials[:i], c.present(first+i))
			}
			plans = append(plans, t.plan)
		}
	}
	return plans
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

// A trial looks for one channel's plan.
type trial struct {
	*Config
	whole  *track.Track
	sample track.Track

	plan  plan // the best so far
	cost  float64
	moves []int64 // of the sample under that plan, as hints for later channels
}

// Costs in bits a sample, below which the ways to make use of a bound are tried.
const deadbandBelow, segmentsBelow = 1.5, 1.0

func (t *trial) run(linear *track.Track, earlier []trial, present *plan) {
	frames, linearCost := float64(len(t.sample.Input)), costOf(linear)
	steady := t.Steady && t.whole.Bounded && t.whole.Step > 1
	t.try(plan{}, nil)
	if shape, lowest, ok := delta.Wrapping(t.whole); ok && !steady {
		t.try(plan{Shape: shape, anchor: lowest}, nil)
	}
	if t.cost < 1.25*linearCost {
		if source, gain, ok := bestSource(t.moves, earlier); ok {
			hinted := t.plan
			hinted.source, hinted.gain = source, gain
			t.try(hinted, gain.apply(nil, earlier[len(earlier)-source].moves))
		}
	}
	if rate := t.cost / frames; t.whole.Bounded && t.whole.Step > 1 && !steady && t.cost > 16 {
		if rate < deadbandBelow {
			t.try(plan{Shape: delta.Shape{Fineness: 1}}, nil)
		}
		for fineness := uint(4); rate < segmentsBelow && fineness <= delta.MaxFineness && (fineness == 4 || t.cost < frames/4); fineness += 2 {
			t.try(plan{Shape: delta.Shape{Fineness: fineness, Sloped: true}}, nil)
		}
	}
	if !steady && t.plan.Shape == (delta.Shape{}) && t.cost < 2*frames && !t.Live || !t.whole.Bounded {
		t.plan.anchor = delta.Anchor(t.whole)
	}

	if t.Fast {
		linearCost *= 0.9
	}
	// A change starts coders afresh, so it has to be worth something.
	if present != nil && present.coder == linearCoder {
		linearCost *= 0.98
	} else if present != nil {
		linearCost *= 1.01
	}
	if linearCost < t.cost && !steady {
		t.plan = plan{coder: linearCoder}
		differences(t.moves, linear, linear.Output[0])
	}
}

// try codes the sample by a plan, and keeps that if it is the best so far.
func (t *trial) try(p plan, hints []int64) {
	moves := make([]int64, len(t.sample.Input))
	t.sample.Encoder.Reset()
	p.write(&t.sample.Encoder)
	delta.NewChannel(p.Shape, p.anchor, t.Best).Encode(&t.sample, moves, hints)
	if cost := costOf(&t.sample); cost < t.cost {
		t.plan, t.cost, t.moves = p, cost, moves
	}
}

// bestSource returns the earlier channel whose moves say most about some moves, and
// the gain from the one to the other. Large moves are weighted down, so that one
// jump does not decide.
func bestSource(moves []int64, earlier []trial) (source int, g gain, ok bool) {
	const reach = 32 // channels back
	weights, own := make([]float64, len(moves)), 0.0
	for i, move := range moves {
		size := math.Abs(float64(move))
		weights[i] = 1 / (1 + size)
		own += float64(size * size * weights[i])
	}
	most := 0.05 * own // the least that is worth a trial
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
