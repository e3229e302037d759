// Package limits keeps a lossy copy of a table plausible: a column that is never
// negative stays so, and so does one that never falls.
//
// It runs after another coder, and corrects that coder's output only where it
// would break such a rule. Every correction moves a sample towards values that the
// input has nearby, so none takes the error past a bound that held before. The
// other coder never learns of them.
package limits

import (
	"math"

	"github.com/nutc/nutc/bitstream"
	"github.com/nutc/nutc/codec/internal/mode/track"
	"github.com/nutc/nutc/codec/internal/mode/wire"
)

// New returns a coder that corrects the output of inner, whose tracks are either
// plain bits or range coded.
func New(inner track.Coder, plainBits bool) track.Coder {
	if plainBits {
		return &coder{inner: inner, packing: wire.Fixed}
	}
	return &coder{inner: inner, packing: wire.Entropy}
}

type coder struct {
	inner       track.Coder
	packing     wire.Packing
	corrections track.Coder // made at the first call, which tells how many tracks there are
}

func (c *coder) start(tracks int) track.Coder {
	if c.corrections == nil {
		c.corrections = wire.NewCoder(&channel{last: math.MinInt32}, tracks, c.packing)
	}
	return c.corrections
}

func (c *coder) Encode(tracks []track.Track) error {
	if err := c.inner.Encode(tracks); err != nil {
		return err
	}
	return c.start(len(tracks)).Encode(tracks)
}

func (c *coder) Decode(tracks []track.Track) {
	c.inner.Decode(tracks)
	c.start(len(tracks)).Decode(tracks)
}

// Release is for [track.Release].
func (c *coder) Release() { track.Release(c.inner) }

func (c *coder) Clone() track.Coder {
	clone := &coder{inner: c.inner.Clone(), packing: c.packing}
	if c.corrections != nil {
		clone.corrections = c.corrections.Clone()
	}
	return clone
}

type channel struct {
	corrected, rising bitstream.FlagModel

	// Only the encoder has these.
	last   int32 // the last input
	fallen bool  // in this block
}

func (c *channel) Clone() wire.Channel { return new(*c) }

// A correction raises a track's samples to a floor. If it is rising it also holds
// them to a ceiling, and to no less than the one before.
type correction struct {
	floor, ceiling int64
	rising         bool
}

func (c *channel) Exchange(w *wire.Wire, t *track.Track) error {
	var fix correction
	needed := false
	if w.Encoding() {
		fix = c.choose(t)
		needed = fix.apply(t, false)
	}
	if !w.Flag(&c.corrected, needed) {
		return nil
	}
	// The limits are sent as distances from the output's own, which are short.
	lowest, highest := int64(math.MaxInt32), int64(math.MinInt32)
	for i, y := range t.Output {
		if t.Known(i) {
			lowest, highest = min(lowest, int64(y)), max(highest, int64(y))
		}
	}
	distance := func(d int64) int64 { return bitstream.Unfold(min(w.Sized(bitstream.Fold(d)), 1<<34)) }
	fix.floor = within(t, lowest+distance(fix.floor-lowest))
	if fix.rising = w.Flag(&c.rising, fix.rising); fix.rising {
		fix.ceiling = within(t, highest+distance(fix.ceiling-highest))
	}
	fix.apply(t, true)
	return nil
}

func within(t *track.Track, n int64) int64 {
	lowest, highest := t.Range()
	return max(int64(lowest), min(int64(highest), n))
}

// choose returns the rule that a track's input keeps. A rising track is held
// between its own first and last input, so that it also rises from the track before
// and to the one after, in whatever block they are.
func (c *channel) choose(t *track.Track) correction {
	c.fallen = c.fallen || t.Fallen
	for i := 0; i < len(t.Input) && !c.fallen; i++ {
		if t.Known(i) {
			c.last, c.fallen = t.Input[i], t.Input[i] < c.last
		}
	}
	lowest, highest := wire.Extent(t)
	switch {
	case !c.fallen:
		return correction{int64(lowest), int64(highest), true}
	case lowest >= t.Zero:
		return correction{floor: int64(t.Zero)}
	default:
		return correction{floor: math.MinInt32}
	}
}

// apply reports whether the correction changes t's output, and if asked does so.
func (fix correction) apply(t *track.Track, write bool) (changes bool) {
	for i, y := range t.Output {
		if !t.Known(i) {
			continue
		}
		corrected := max(int64(y), fix.floor)
		if fix.rising {
			corrected = min(corrected, fix.ceiling)
			fix.floor = corrected
		}
		if changes = changes || corrected != int64(y); write {
			t.Output[i] = int32(corrected)
		}
	}
	return changes
}
