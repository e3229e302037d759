package packet

import (
	"math"
	"slices"

	"github.com/nutc/nutc/bitstream"
	"github.com/nutc/nutc/codec/internal/grid"
	"github.com/nutc/nutc/codec/internal/mapping"
	"github.com/nutc/nutc/codec/internal/mode/delta"
	"github.com/nutc/nutc/codec/internal/mode/track"
)

// A clock is the state of a sensor stream's times. Each time is a whole number of
// ticks, and what is sent is how far its interval is from the usual one. So regular
// times take no bytes at all after the first packet of a block.
type clock struct {
	set   bool
	ticks grid.Ticks
	usual int64
	last  int64

	intervals delta.Intervals
	missing   bitstream.FlagModel
	nudges    bitstream.NumberModel
}

const shiftBits = 5

// The odds, in slots, that a packet leaves the clock as it is set, and that it has no
// missing time.
const calmSlots = bitstream.TotalSlots / 64 * 63

// suits reports whether the clock can go on as it is set.
func (c *clock) suits(times []float64) bool {
	const smallNudge = 1 << 12
	misfits := 0
	for _, x := range times {
		if math.IsNaN(x) {
			continue
		}
		if _, nudge := c.ticks.Of(x); nudge != 0 && !c.ticks.Noisy {
			return false
		} else if max(nudge, -nudge) > smallNudge {
			misfits++
		}
	}
	return 2*misfits < len(times)
}

// setFor chooses the ticks and the usual interval, which is the median of the first
// few. It starts one such interval before the first time.
func (c *clock) setFor(times []float64) {
	*c = clock{set: true, ticks: mapping.ChooseTicks(times)}
	var ticks []int64
	for _, x := range times {
		if !math.IsNaN(x) && len(ticks) < 64 {
			count, _ := c.ticks.Of(x)
			ticks = append(ticks, count)
		}
	}
	if len(ticks) == 0 {
		return
	}
	first := ticks[0]
	for i := range ticks[1:] {
		ticks[i] = ticks[i+1] - ticks[i]
	}
	if intervals := ticks[:len(ticks)-1]; len(intervals) > 0 {
		slices.Sort(intervals)
		c.usual = intervals[len(intervals)/2]
	}
	c.last = first - c.usual
}

func (c *clock) encode(times []float64) []byte {
	var s track.Stream
	e := &s.Encoder
	e.Reset()
	suits := c.set && c.suits(times)
	if c.set {
		e.EncodeFlag(!suits, calmSlots)
	}
	if !suits {
		c.setFor(times)
		e.EncodeBits(c.ticks.Code(), grid.FormBits)
		e.EncodeBits(uint64(c.ticks.Shift), shiftBits)
		encodeWide(e, c.usual)
		encodeWide(e, c.last+c.usual)
	}
	gaps := slices.ContainsFunc(times, math.IsNaN)
	e.EncodeFlag(gaps, calmSlots)
	for _, x := range times {
		if gaps {
			if c.missing.Encode(e, math.IsNaN(x)); math.IsNaN(x) {
				continue
			}
		}
		ticks, nudge := c.ticks.Of(x)
		c.intervals.Code(&s, true, ticks-c.last-c.usual)
		if c.last = ticks; c.ticks.Noisy {
			c.nudges.Encode(e, bitstream.Fold(nudge))
		}
	}
	return e.Finish()
}

func (c *clock) decode(part []byte, times []float64) {
	var s track.Stream
	d := &s.Decoder
	if d.Reset(part); !c.set || d.DecodeFlag(calmSlots) {
		*c = clock{set: true}
		c.ticks.Form = grid.FormOf(d.DecodeBits(grid.FormBits))
		c.ticks.Shift = int(d.DecodeBits(shiftBits))
		c.usual = decodeWide(d)
		c.last = decodeWide(d) - c.usual
	}
	gaps := d.DecodeFlag(calmSlots)
	for i := range times {
		if gaps && c.missing.Decode(d) {
			times[i] = math.NaN()
			continue
		}
		c.last += c.usual + c.intervals.Code(&s, false, 0)
		if times[i] = c.ticks.Time(c.last); c.ticks.Noisy {
			times[i] = grid.Nudged(times[i], bitstream.Unfold(c.nudges.Decode(d)))
		}
	}
}

// encodeWide writes any number: its sign, and then its size.
func encodeWide(e *bitstream.RangeEncoder, v int64) {
	e.EncodeBits(uint64(v)>>63, 1)
	e.EncodeNumber(uint64(max(v, ^v)))
}

func decodeWide(d *bitstream.RangeDecoder) int64 {
	negative := -int64(d.DecodeBits(1))
	return int64(d.DecodeNumber()) ^ negative
}
