package rtp

import (
	"errors"
	"math"

	"github.com/nutc/nutc/codec"
)

// A budget makes a bit rate cover all of a stream's payload.
//
// The encoder gets the signal's share of the rate, which leaves room for parity as
// long as the signal's packets. But parity is as long as its group's longest, and
// descriptions come on top. Those bytes are owed, and the encoder is charged for
// them in instalments, lest one packet bear them all.
type budget struct {
	kbps  float64 // 0 under any other target
	share float64
	owed  float64 // bytes of the encoder's
}

// newBudget cuts a target that is a bit rate down to the signal's share.
func newBudget(target *codec.Target, share float64) budget {
	b := budget{share: share}
	if target.Name() == codec.Bitrate(1).Name() && target.Values()[0] > 0 {
		b.kbps = target.Values()[0]
		*target = codec.Bitrate(b.kbps * share)
	}
	return b
}

func (b *budget) owe(bytes float64) { b.owed += bytes * b.share }

// instalment returns what a packet of some seconds is to pay. It is left at least
// half of its own bytes, unless the debt has grown to more than can be borne.
func (b *budget) instalment(seconds float64) int {
	const instalments, mostSeconds = 16, 4
	perSecond, bytes := b.kbps*b.share*1000/8, math.Ceil(max(0, b.owed)/instalments)
	if b.owed < max(mostSeconds*perSecond, longDescription) {
		bytes = min(bytes, math.Floor(seconds*perSecond/2))
	}
	b.owed -= bytes
	return int(bytes)
}

// restate gives the lowest bit rate as the caller counts it, parity included.
func (b *budget) restate(err error) error {
	if tooLow, ok := errors.AsType[*codec.BitrateError](err); ok {
		return &codec.BitrateError{Lowest: math.Ceil(1000*tooLow.Lowest/b.share) / 1000}
	}
	return err
}
