// Package delta codes a sensor's channel as the moves from each sample to the
// next, in whole steps. It suits what a linear predictor codes badly: readings
// that hold and jump, count, wrap round, or creep within an error bound.
//
// A channel has two halves. Its [Shape] says how indexes become samples, and the
// encoder looks for cheap indexes that keep the bound (path.go). A model then
// codes those indexes without loss (model.go), with a guess from the best of a
// few predictors (guess.go) and odds that it learns (vote.go). All of it is
// integer arithmetic, in about a kilobyte of state.
//
// docs/format/delta.md defines the arithmetic.
package delta

import (
	"github.com/nutc/nutc/bitstream"
	"github.com/nutc/nutc/codec/internal/mode/track"
)

// A Shape says what a channel's indexes mean, for one block. With the zero value
// an index moves the sample by that many steps.
type Shape struct {
	// Fineness makes an index worth the step over 2^Fineness. The encoder then has
	// several values within the bound, and takes the one that lasts longest.
	Fineness uint
	// Sloped makes an index change the slope, so that samples lie on straight
	// segments.
	Sloped bool
	// Levels, if not 0, is how many values there are before they wrap round.
	Levels int64
}

// MaxFineness is the highest [Shape.Fineness].
const MaxFineness = 8

// Positions have fractionBits below the binary point of a sample.
const (
	fractionBits = 8
	one          = 1 << fractionBits
	maxPosition  = 1 << 44
)

// A Channel is the state of one channel in one block.
type Channel struct {
	// Thorough has an encoder spend more time on its choice of indexes.
	Thorough bool

	shape           Shape
	anchor          int32
	model           model
	advisor         Advisor
	dither          uint16
	started         bool
	position, slope int64
	bottom, level   int64 // where levels wrap: the lowest one's position, and the present one
}

// NewChannel returns the state at the start of a block. An encoder lays its steps
// through the anchor, or from there up if they wrap. The advisor may be nil.
func NewChannel(shape Shape, anchor int32, advisor Advisor) *Channel {
	return &Channel{shape: shape, anchor: anchor, advisor: advisor}
}

// Clone returns an independent copy.
func (c *Channel) Clone() *Channel {
	clone := *c
	if c.advisor != nil {
		clone.advisor = c.advisor.Clone()
	}
	return &clone
}

// Clues are what a track's earlier channels tell of it.
type Clues struct {
	Hints  []int64   // a guess at each index, or nil
	Others [][]int64 // each one's moves, for an advisor
}

// Encode writes a track and fills its Output. It leaves each sample's index in
// indexes, 0 for a missing one.
func (c *Channel) Encode(t *track.Track, indexes []int64, clues Clues) {
	w := newBallot(t.Stream, true, c.dither, c.advisor)
	if first := firstKnown(t); !c.started && first >= 0 {
		c.start(&w, t, c.chooseStart(t, t.Input[first]))
	}
	c.choose(t, indexes)
	c.run(&w, t, indexes, clues)
}

// Decode reads what [Channel.Encode] wrote.
func (c *Channel) Decode(t *track.Track, indexes []int64, clues Clues) {
	w := newBallot(t.Stream, false, c.dither, c.advisor)
	if !c.started && firstKnown(t) >= 0 {
		c.start(&w, t, 0)
	}
	c.run(&w, t, indexes, clues)
}

func firstKnown(t *track.Track) int {
	for i := range t.Output {
		if t.Known(i) {
			return i
		}
	}
	return -1
}

// start carries the position before the first sample.
func (c *Channel) start(w *ballot, t *track.Track, position int64) {
	grain := startGrain(t)
	c.started, c.position = true, limit(bitstream.Unfold(w.Sized(bitstream.Fold(position/grain)))*grain)
	c.bottom = c.position
}

// startGrain is how finely the first position is sent.
func startGrain(t *track.Track) int64 {
	if t.Bounded && t.Step > 8 {
		return stepOf(t) / 8
	}
	return one
}

// run is the mirrored loop.
func (c *Channel) run(w *ballot, t *track.Track, indexes []int64, clues Clues) {
	lowest, highest := t.Range()
	worth := c.worth(t)
	for i := range t.Output {
		if !t.Known(i) {
			indexes[i] = 0
			continue
		}
		var hint int64
		if clues.Hints != nil {
			hint = clues.Hints[i]
		}
		if c.model.predict(hint); c.advisor != nil {
			c.model.setSum(int64(c.advisor.Forecast(hint, clues.Others, i) * (1 << weightBits)))
		}
		index := c.model.code(w, indexes[i])
		if c.advisor != nil {
			c.advisor.Observe(index)
		}
		c.advance(index, worth)
		indexes[i], t.Output[i] = index, int32(max(int64(lowest), min(int64(highest), (c.position+one/2)>>fractionBits)))
		if index != 0 {
			t.Sent++
		}
	}
	c.dither = w.dither
}

func (c *Channel) advance(index, worth int64) {
	switch {
	case c.shape.Levels > 0:
		if c.level += index; c.level < 0 || c.level >= c.shape.Levels {
			c.level = modulo(c.level, c.shape.Levels)
		}
		c.position = limit(c.bottom + c.level*worth)
	case c.shape.Sloped:
		c.slope = limit(c.slope + index*worth)
		c.position = limit(c.position + c.slope)
	default:
		c.position = limit(c.position + index*worth)
	}
}

// worth returns what an index of 1 adds to the position or the slope.
func (c *Channel) worth(t *track.Track) int64 { return stepOf(t) >> c.shape.Fineness }

func stepOf(t *track.Track) int64 { return int64(t.Step * one) }

// limit holds back what only a damaged stream can reach.
func limit(position int64) int64 { return max(-maxPosition, min(maxPosition, position)) }

func modulo(a, b int64) int64 { return a - floorDiv(a, b)*b }

// floorDiv and ceilDiv divide by a positive b.
func floorDiv(a, b int64) int64 { return a/b + a%b>>63 }
func ceilDiv(a, b int64) int64  { return -floorDiv(-a, b) }
