// Package listening tunes a coder of the residual mode for the ear.
//
// One step throughout gives the least noise, but leaves it flat in time and in
// frequency, where it drowns the quiet sounds and the valleys of the spectrum.
// This package cuts each track into segments of about 20 ms, and fits a model of
// the spectrum to each (spectrum.go). The model gives the segment its own step,
// which is sent, and a filter that shapes its noise, which the decoder need not
// know. The coder beneath does the rest.
//
// docs/listening.md says what that gains, and docs/format/listening.md defines what
// is sent.
package listening

import (
	"math"
	"slices"

	"github.com/nutc/nutc/bitstream"
	"github.com/nutc/nutc/codec/internal/mode/track"
	"github.com/nutc/nutc/codec/internal/portable"
)

// following is how closely the step follows the size of the prediction error: at 0
// the noise would be constant, and at 1 the SNR would.
const following = 0.55

// Growth returns how much the step grows when the prediction error grows by a factor.
func Growth(factor float64) float64 { return portable.Exp2(float64(following * portable.Log2(factor))) }

// Steps count quarter octaves up from 1.
const (
	perOctave  = 4
	maxNumber  = 34 * perOctave
	numberBits = 8
)

func stepOf(number int64) float64 {
	return math.Ldexp(float64(perOctave+number%perOctave)/perOctave, int(number/perOctave))
}

type coder struct {
	inner    track.Coder
	rate     float64
	channels []channel // one for each track; nil before the first call
}

// A channel is what is kept of a track from one segment to the next.
type channel struct {
	number  int64        // of the last step, or −1
	changes track.Spread // how far that number has moved lately

	// Only the encoder has these.
	past   []int32 // the last samples of earlier calls; replaced, never changed
	shaper track.Shaper
}

// New returns a coder that hands each segment to inner. It takes as many tracks at
// once as inner does.
//
// Only its encoder reads [track.Track.Step], as the step for a prediction error as
// wide as the track's range. So a Step of 1 is still exact.
func New(inner track.Coder, rate float64) track.Coder { return &coder{inner: inner, rate: rate} }

// Release is for [track.Release].
func (c *coder) Release() { track.Release(c.inner) }

func (c *coder) Clone() track.Coder {
	return &coder{inner: c.inner.Clone(), rate: c.rate, channels: slices.Clone(c.channels)}
}

func (c *coder) Encode(tracks []track.Track) error {
	a := newAnalyser(c.rate)
	defer a.release()
	err := c.eachSegment(tracks, c.inner.Encode, func(ch *channel, t, segment *track.Track, end int) {
		var number int64
		if !t.Bounded {
			number = ch.choose(t, a.fit(ch.past, t.Input[:end], &ch.shaper))
		}
		ch.write(&t.Encoder, number)
		if segment.Shaper = &ch.shaper; number == 0 {
			ch.shaper, segment.Shaper = track.Shaper{}, nil
		}
	})
	for i := range tracks {
		c.channels[i].past = slices.Concat(a.latest(c.channels[i].past, tracks[i].Input)...)
	}
	return err
}

func (c *coder) Decode(tracks []track.Track) {
	decode := func(segments []track.Track) error {
		c.inner.Decode(segments)
		return nil
	}
	_ = c.eachSegment(tracks, decode, func(ch *channel, t, _ *track.Track, _ int) { ch.read(&t.Decoder) })
}

// eachSegment cuts the tracks into equal segments. For each, it has every channel
// come by its step, and then has the segments coded.
func (c *coder) eachSegment(tracks []track.Track, code func([]track.Track) error, step func(ch *channel, t, segment *track.Track, end int)) error {
	if c.channels == nil {
		c.channels = slices.Repeat([]channel{{number: -1, changes: track.Spread{2, 2, 2}}}, len(tracks))
	}
	length, usual := int64(len(tracks[0].Output)), int64(segmentFrames(c.rate))
	count := max(1, (length+usual/2)/usual)
	segments := make([]track.Track, len(tracks))
	for n := range count {
		from, to := int(length*n/count), int(length*(n+1)/count)
		for i := range tracks {
			ch, segment := &c.channels[i], &segments[i]
			*segment = tracks[i].Slice(from, to)
			step(ch, &tracks[i], segment, to)
			segment.Step, segment.Bounded = stepOf(ch.number), ch.number == 0
		}
		if err := code(segments); err != nil {
			return err
		}
		for i := range tracks {
			tracks[i].Sent += segments[i].Sent
		}
	}
	return nil
}

// segmentFrames returns 20 ms, or less at rates beyond any audio's.
func segmentFrames(rate float64) int { return int(max(1, min(rate/50, 4096))) }

// choose returns the number of the step for a prediction error of some variance.
func (ch *channel) choose(t *track.Track, variance float64) int64 {
	octaves := portable.Log2(t.Step) + float64(following*(float64(portable.Log2(variance)/2)-float64(t.Bits)))
	wanted := max(0, min(maxNumber, float64(octaves*perOctave)))
	if ch.number > 0 && wanted > 0 && math.Abs(wanted-float64(ch.number)) < 0.75 {
		return ch.number // a small change is not worth its bits
	}
	return int64(math.Round(wanted))
}

func (ch *channel) write(e *bitstream.RangeEncoder, number int64) {
	if ch.number < 0 {
		e.EncodeBits(uint64(number), numberBits)
	} else {
		bitstream.EncodeScaled([]*bitstream.RangeEncoder{e}, []int32{ch.scale()}, []int64{number - ch.number})
	}
	ch.update(number)
}

func (ch *channel) read(d *bitstream.RangeDecoder) {
	if ch.number < 0 {
		ch.update(min(maxNumber, int64(d.DecodeBits(numberBits))))
		return
	}
	var change [1]int64
	bitstream.DecodeScaled([]*bitstream.RangeDecoder{d}, []int32{ch.scale()}, change[:])
	ch.update(max(0, min(maxNumber, ch.number+change[0])))
}

func (ch *channel) scale() int32 { return bitstream.ScaleOf(ch.changes.Mean()) }

// update is the mirrored step.
func (ch *channel) update(number int64) {
	if ch.number >= 0 {
		ch.changes.Add(float32(max(number-ch.number, ch.number-number)))
	}
	ch.number = number
}
