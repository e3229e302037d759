// Package sensor is the residual mode's coder for sensor streams. No one predictor
// suits a heartbeat, a thermostat and a counter, so each channel of each block has
// a plan (plan.go), which gives it to one of three coders:
//
//   - the preset's linear predictor, for what rings and drifts;
//   - package delta, for what holds, steps, counts or follows another channel;
//   - none, for a copy of another channel.
//
// The encoder finds the plans by trying them on a sample (choose.go). On a live
// link it has only the past to go by, so it looks again as that grows, and sends
// new plans when they change.
package sensor

import (
	"slices"

	"github.com/nutc/nutc/bitstream"
	"github.com/nutc/nutc/codec/internal/mode/delta"
	"github.com/nutc/nutc/codec/internal/mode/track"
)

// Config describes a stream.
type Config struct {
	Channels int
	// Linear makes the preset's own coder for some of the channels.
	Linear func(channels int) track.Coder
	// Advisor makes one for a channel of the best preset. Otherwise it is nil, Linear
	// makes lattices, and the coder takes any number of blocks side by side, as they do.
	Advisor func(channel int) delta.Advisor
	Habits
}

func (c *Config) best() bool { return c.Advisor != nil }

func (c *Config) advisorFor(channel int) delta.Advisor {
	if !c.best() {
		return nil
	}
	return c.Advisor(channel)
}

// Habits steer an encoder. No header holds them.
type Habits struct {
	Live bool // a block comes in many calls
	// Steady keeps a bounded channel on multiples of its step, so that a receiver
	// can store what it has decoded as cheaply as it came.
	Steady bool
	// Fast favours the linear coder, which at an audio rate is much the quicker, and
	// finds resonances that are too long for a sample to show.
	Fast bool
	// LinearOnly saves the time of looking at anything else.
	LinearOnly bool
}

// New returns a coder in the state that a block starts from.
func New(config Config) track.Coder { return &coder{Config: config} }

type coder struct {
	Config
	channels []channel // one for each track; nil before the first call
	groups   []group
	evidence evidence

	moves [][]int64 // for each channel, in the block at hand
	hints []int64
}

type channel struct {
	plan  plan
	delta *delta.Channel // if that is its coder
	last  int32          // its last output
}

// A group is the tracks that one linear coder takes.
type group struct {
	coder  track.Coder
	tracks []int
}

func (c *coder) Clone() track.Coder {
	clone := &coder{Config: c.Config, channels: slices.Clone(c.channels), groups: slices.Clone(c.groups), evidence: c.evidence.clone()}
	for i, ch := range clone.channels {
		if ch.delta != nil {
			clone.channels[i].delta = ch.delta.Clone()
		}
	}
	for i, g := range clone.groups {
		clone.groups[i].coder = g.coder.Clone()
	}
	return clone
}

// keepSlots are the odds that a later call has no new plans: 63 to 1.
const keepSlots = bitstream.TotalSlots / 64 * 63

func (c *coder) Encode(tracks []track.Track) error {
	plans := c.replan(tracks)
	for first := 0; first < len(tracks); first += c.Channels {
		if c.channels != nil {
			changes := false
			for i := first; i < first+c.Channels && plans != nil; i++ {
				changes = changes || plans[i] != c.channels[i].plan
			}
			if tracks[first].Encoder.EncodeFlag(changes, keepSlots); !changes {
				continue
			}
		}
		for i := first; i < first+c.Channels; i++ {
			plans[i].write(tracks[i].Stream)
		}
	}
	if plans != nil {
		c.adopt(plans)
	}
	return c.run(tracks, track.Coder.Encode, (*delta.Channel).Encode)
}

func (c *coder) Decode(tracks []track.Track) {
	var plans []plan
	for first := 0; first < len(tracks); first += c.Channels {
		if c.channels != nil && !tracks[first].Decoder.DecodeFlag(keepSlots) {
			continue
		}
		if plans == nil {
			plans = c.plans(len(tracks))
		}
		for i := range c.Channels {
			plans[first+i] = readPlan(tracks[first+i].Stream, i)
		}
	}
	if plans != nil {
		c.adopt(plans)
	}
	decode := func(linear track.Coder, tracks []track.Track) error {
		linear.Decode(tracks)
		return nil
	}
	_ = c.run(tracks, decode, (*delta.Channel).Decode) // only encoding fails
}

// plans returns the present plans.
func (c *coder) plans(count int) []plan {
	plans := make([]plan, count)
	for i := range c.channels {
		plans[i] = c.channels[i].plan
	}
	return plans
}

// adopt starts afresh the coders whose work the plans change.
func (c *coder) adopt(plans []plan) {
	if c.channels == nil {
		c.channels = make([]channel, len(plans))
	}
	for i, p := range plans {
		switch ch := &c.channels[i]; {
		case p.coder != deltaCoder:
			ch.delta = nil
		case ch.delta == nil || p.Shape != ch.plan.Shape:
			ch.delta = delta.NewChannel(p.Shape, p.anchor, c.advisorFor(i))
			ch.delta.Thorough = c.best()
		}
		c.channels[i].plan = p
	}
	if groups := c.group(plans); !slices.EqualFunc(groups, c.groups, func(a, b group) bool { return slices.Equal(a.tracks, b.tracks) }) {
		c.groups = groups
	}
}

// group gives the linear channels their coders. In the default preset two channels
// stay a pair only if both are linear.
func (c *Config) group(plans []plan) (groups []group) {
	var pairs, singles []int
	for i, p := range plans {
		switch partner := i%c.Channels ^ 1; {
		case p.coder != linearCoder:
		case !c.best() && partner < c.Channels && plans[i-i%c.Channels+partner].coder == linearCoder:
			pairs = append(pairs, i)
		default:
			singles = append(singles, i)
		}
	}
	if len(pairs) > 0 {
		groups = append(groups, group{c.Linear(2), pairs})
	}
	if c.best() && len(singles) > 0 {
		groups = append(groups, group{c.Linear(len(singles)), singles})
	} else if len(singles) > 0 {
		groups = append(groups, group{c.Linear(1), singles})
	}
	return groups
}

// members returns the tracks that g takes.
func (g *group) members(tracks []track.Track) []track.Track {
	members := make([]track.Track, len(g.tracks))
	for k, i := range g.tracks {
		members[k] = tracks[i]
	}
	return members
}

// run codes the linear channels, and then the others in order, so that each can
// draw on any channel before it.
func (c *coder) run(tracks []track.Track, linear func(track.Coder, []track.Track) error, code func(*delta.Channel, *track.Track, []int64, delta.Clues)) error {
	for _, g := range c.groups {
		members := g.members(tracks)
		if err := linear(g.coder, members); err != nil {
			return err
		}
		for k, i := range g.tracks {
			tracks[i].Sent = members[k].Sent
		}
	}
	if c.moves == nil {
		c.moves = make([][]int64, c.Channels)
	}
	for first := 0; first < len(tracks); first += c.Channels {
		block, channels := tracks[first:][:c.Channels], c.channels[first:][:c.Channels]
		for i := range block {
			switch t, ch := &block[i], &channels[i]; ch.plan.coder {
			case copyCoder:
				copyOutput(t, &block[i-ch.plan.source])
			case deltaCoder:
				code(ch.delta, t, c.movesOf(i, t), delta.Clues{Hints: c.hintsFor(block, channels, i), Others: c.moves[:i]})
			}
			if c.best() && channels[i].plan.coder != deltaCoder {
				differences(c.movesOf(i, &block[i]), &block[i], channels[i].last)
			}
		}
		for i := range block {
			channels[i].last = lastOutput(&block[i], channels[i].last)
		}
	}
	return nil
}

// movesOf returns room for the moves of a channel's track.
func (c *coder) movesOf(channel int, t *track.Track) []int64 {
	c.moves[channel] = slices.Grow(c.moves[channel][:0], len(t.Output))[:len(t.Output)]
	return c.moves[channel]
}

// hintsFor returns what its source's moves suggest of a channel's indexes.
func (c *coder) hintsFor(block []track.Track, channels []channel, i int) []int64 {
	p := &channels[i].plan
	if p.source == 0 {
		return nil
	}
	source := i - p.source
	if channels[source].plan.coder != deltaCoder {
		differences(c.movesOf(source, &block[source]), &block[source], channels[source].last)
	}
	c.hints = p.gain.apply(c.hints[:0], c.moves[source])
	return c.hints
}

// differences fills moves with how far each output is from the one before.
func differences(moves []int64, t *track.Track, last int32) {
	for i, y := range t.Output {
		if moves[i] = 0; t.Known(i) {
			moves[i], last = int64(y)-int64(last), y
		}
	}
}

func lastOutput(t *track.Track, before int32) int32 {
	for i, y := range slices.Backward(t.Output) {
		if t.Known(i) {
			return y
		}
	}
	return before
}

// copyOutput keeps to t's range, which only in a damaged stream is not the source's.
func copyOutput(t, source *track.Track) {
	lowest, highest := t.Range()
	for i, y := range source.Output {
		if t.Output[i] = 0; source.Known(i) {
			t.Output[i] = max(lowest, min(highest, y))
		}
	}
}
