package best

import (
	"github.com/nutc/nutc/bitstream"
	"github.com/nutc/nutc/codec/internal/mode/track"
)

// A channel's level moves to the mean of the block so far, whenever that rests on four
// times as many samples as before. The move is sent at the start of the track.

type levelMove struct {
	due   bool
	units int64
}

func levelUnit(t *track.Track) float64 { return round(float64(stepOf(t)/16)) + 1 }

// levelDue counts a track's samples, and reports whether the level is to move.
func (c *channel) levelDue(t *track.Track) bool {
	for i := range t.Output {
		c.known += int(bit(t.Known(i)))
	}
	return c.known >= max(1, 4*c.levelKnown)
}

func (c *channel) chooseLevel(t *track.Track) levelMove {
	for i := range t.Output {
		if t.Known(i) {
			c.sum += int64(t.Input[i])
		}
	}
	if !c.levelDue(t) {
		return levelMove{}
	}
	units := int64(round((float64(c.sum)/float64(c.known) - c.level) / levelUnit(t)))
	c.moveLevel(t, units)
	return levelMove{true, units}
}

func (m levelMove) write(t *track.Track) {
	if m.due {
		new(bitstream.NumberModel).Encode(&t.Encoder, uint64(m.units<<1^m.units>>63))
	}
}

func (c *channel) readLevel(t *track.Track) {
	if c.levelDue(t) {
		folded := new(bitstream.NumberModel).Decode(&t.Decoder)
		c.moveLevel(t, int64(folded>>1)^-int64(folded&1))
	}
}

// moveLevel is the mirrored step.
func (c *channel) moveLevel(t *track.Track, units int64) {
	lowest, highest := t.Range()
	level := clamp(c.level+float64(float64(units)*levelUnit(t)), float64(lowest), float64(highest))
	c.model.shift(c.level - level)
	c.level, c.levelKnown = level, c.known
}
