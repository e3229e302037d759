package ratecontrol

import (
	"slices"

	"github.com/nutc/nutc/codec/internal/packet"
)

// A bucket keeps the promise of a live bit rate. Time fills it with bytes at that
// rate, up to its depth, and no packet takes more than it then holds. So a stretch
// of packets overdraws the rate by at most what the bucket held at its start. That
// is all that a burst promises.
//
// Without one, no stretch of windowSeconds or more may overdraw at all. So whatever
// the bucket holds is also a debt, which is withheld from its income by the time that
// long has passed. A steady signal keeps little in the bucket, and pays little.
type bucket struct {
	depth, fill float64
	perFrame    float64
	window      float64 // in frames, or 0 under a burst
	debts       []debt  // the oldest first
}

// A debt is bytes to withhold within so many frames. Each byte withheld counts
// towards every debt.
type debt struct{ bytes, frames float64 }

const (
	windowSeconds = 4
	windowDepth   = 0.6 // seconds
	debtsInWindow = 32  // debts that fall due closer together than this allows are merged
	deepestBurst  = 8   // seconds; a deeper bucket would steer no better
)

func newBucket(h *packet.Header) bucket {
	b, seconds := bucket{perFrame: bytesPer(h, 1), window: windowSeconds * h.Signal.Rate}, windowDepth
	if burst := h.Coding.Target.Burst; burst != nil {
		b.window, seconds = 0, min(*burst, deepestBurst)
	}
	b.depth = float64(h.Coding.Target.Value(0) * (1000 / 8) * seconds)
	b.fill = b.depth
	b.owe()
	return b
}

// share returns what the rate allows for so many frames, and income what is left of
// that after the instalment on the most pressing debt.
func (b *bucket) share(frames int) float64 { return float64(b.perFrame * float64(frames)) }

func (b *bucket) income(frames int) float64 {
	var instalment float64
	for _, d := range b.debts {
		instalment = max(instalment, float64(d.bytes*min(1, float64(frames)/d.frames)))
	}
	return b.share(frames) - instalment
}

// pass takes a packet's bytes out, and lets its time go by and bring its income.
func (b *bucket) pass(frames int, bytes, income float64) {
	left := b.fill - bytes
	b.fill = min(b.depth, left+income)
	withheld := left + b.share(frames) - b.fill // what overflows counts too
	for i := range b.debts {
		b.debts[i].bytes -= withheld
		b.debts[i].frames -= float64(frames)
	}
	b.debts = slices.DeleteFunc(b.debts, func(d debt) bool { return d.bytes <= 0 || d.frames <= 0 })
	b.owe()
}

func (b *bucket) owe() {
	switch last := len(b.debts) - 1; {
	case b.window == 0:
	case last >= 0 && b.debts[last].frames > b.window*(1-1.0/debtsInWindow):
		b.debts[last].bytes = max(b.debts[last].bytes, b.fill)
	default:
		b.debts = append(b.debts, debt{b.fill, b.window})
	}
}

// reserve returns what must be kept for packets like this one to afford their floor
// until the debts are paid, and for a short last packet.
func (b *bucket) reserve(frames int, floor, income float64) float64 {
	return float64(2*floor) + float64(max(0, floor-income)*b.window/float64(frames))
}

func (b *bucket) fullness() float64 {
	if b.fill <= 0 {
		return 0
	}
	return b.fill / b.depth
}
