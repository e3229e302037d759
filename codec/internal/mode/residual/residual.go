// Package residual is the default mode: it sends each prediction error as a
// whole number of steps, in the scaled code of package bitstream. A sample that
// was predicted to within half a step costs a small fraction of a bit.
//
// [NewLattice] is the fast path, on package lanes. [New] is the same scheme on
// any predictor.
package residual

import (
	"math"
	"math/bits"

	"github.com/nutc/nutc/bitstream"
	"github.com/nutc/nutc/codec/internal/mode/track"
)

// An opening is what the encoder tells the decoder at the start of a block, so
// that the first samples are not coded blind. Its zero value, which is also what
// an empty stream decodes to, suits silence.
type opening struct {
	link   int64 // 0, 1 or −1 times the leading channel is subtracted
	level  int64 // the mean of what is left, in steps
	spread uint  // the first prediction errors are about 2^(spread−spreadBias) steps
}

const (
	linkBits   = 2
	spreadBits = 6
	spreadBias = 10
	maxSpread  = spreadBias + 34
	maxLevel   = 1 << 34
)

// open chooses the opening of t, which follows leader unless that is nil.
func open(t, leader *track.Track) opening {
	var o opening
	rest := func(i int) int64 { return int64(t.Input[i]) }
	if leader != nil {
		o.link = chooseLink(t, leader)
		rest = func(i int) int64 { return int64(t.Input[i]) - o.link*int64(leader.Input[i]) }
	}

	// The level only has to be near: it is tracked from there on.
	const levelSpan, spreadSpan = 512, 16
	var sum, size, count, previous, motion int64
	for i := 0; i < len(t.Input) && count < levelSpan; i++ {
		if !t.Known(i) {
			continue
		}
		x := rest(i)
		if 0 < count && count <= spreadSpan {
			motion += abs(x - previous)
		}
		sum, size, count, previous = sum+x, size+abs(x), count+1, x
	}
	if count == 0 {
		return o
	}
	o.level = int64(math.Round(float64(sum) / float64(count) / t.Step))
	if meanMotion := float64(motion) / float64(min(count, spreadSpan)) / t.Step; meanMotion > 0.01 {
		o.spread = min(maxSpread, uint(bits.Len64(uint64(meanMotion*(1<<spreadBias)))))
	}
	if t.Short { // where the slow means of the spread have no time to come down
		o.spread -= min(o.spread, 1)
		if 3*abs(sum) < 2*size { // and a level that the signal swings through is not worth its bits
			o.level = 0
		}
	}
	return o
}

// chooseLink returns ±1 if two channels move together. Their difference then
// has the simpler spectrum, even when it is no smaller than the channel itself.
func chooseLink(t, leader *track.Track) int64 {
	if t.Missing != nil || leader.Missing != nil {
		return 0
	}
	const stride = 7 // a sample of the block is enough
	var alone, less, plus int64
	for i := 1; i < len(t.Input); i += stride {
		own := int64(t.Input[i]) - int64(t.Input[i-1])
		lead := int64(leader.Input[i]) - int64(leader.Input[i-1])
		alone, less, plus = alone+abs(own), less+abs(own-lead), plus+abs(own+lead)
	}
	switch better := min(less, plus); {
	case 5*better >= 6*alone || 8*better >= 7*max(less, plus):
		return 0
	case better == less:
		return 1
	default:
		return -1
	}
}

func abs(x int64) int64 { return max(x, -x) }

func (o opening) write(t *track.Track, follows bool) {
	e := &t.Encoder
	if follows {
		e.EncodeBits(bitstream.Fold(o.link), linkBits)
	}
	if t.Short {
		e.EncodeBits(uint64(min(abs(o.level), 1)), 1)
	}
	if !t.Short || o.level != 0 {
		e.EncodeNumber(bitstream.Fold(o.level))
	}
	e.EncodeBits(uint64(o.spread), spreadBits)
}

func readOpening(t *track.Track, follows bool) opening {
	var o opening
	d := &t.Decoder
	if follows {
		o.link = max(-1, bitstream.Unfold(d.DecodeBits(linkBits)))
	}
	if !t.Short || d.DecodeBits(1) == 1 {
		o.level = max(-maxLevel, min(maxLevel, bitstream.Unfold(d.DecodeNumber())))
	}
	o.spread = min(maxSpread, uint(d.DecodeBits(spreadBits)))
	return o
}

// inSamples returns the level and the spread in the units of a track's samples.
func (o opening) inSamples(step float64) (level float64, spread float32) {
	level = max(-maxLevel, min(maxLevel, math.Round(float64(o.level)*step)))
	return level, float32(min(maxLevel, math.Ldexp(step, int(o.spread)-spreadBias)))
}
