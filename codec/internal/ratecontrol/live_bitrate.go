package ratecontrol

import (
	"github.com/nutc/nutc/codec/internal/packet"
)

// A leakyBucket steers a live bit rate with a bucket of bytes. It fills at a
// little under the rate, and holds what that shortfall comes to in bucketSeconds.
// So over that long, or any longer, the packets stay within the rate.
//
// A steady step gives the least noise, so the step only drifts: up as packets
// drain the bucket, and down as they leave bytes unspent. A packet that would
// take too much at once gets a coarser step of its own.
type leakyBucket struct {
	*packet.Header
	depth, fill float64
	steady      float64 // a packet.Level
	columns     []packet.Moments
	allocations [1]allocation
}

const (
	bucketSeconds, bucketShortfall = 4, 0.08

	bucketDrift = 3 * float64(packet.Octave) // how far the step moves as the bucket empties
	bucketDraw  = 0.15                       // the most of its fill that one packet may take
)

func newLeakyBucket(h *packet.Header) *leakyBucket {
	depth := h.Coding.Target.Value(0) * (1000 / 8 * bucketSeconds * bucketShortfall)
	return &leakyBucket{Header: h, depth: depth, fill: depth / 2, columns: make([]packet.Moments, h.Tracks())}
}

func (b *leakyBucket) income(p *packet.Outgoing) float64 {
	return float64(bytesPer(b.Header, int64(p.Frames)) * (1 - bucketShortfall))
}

func (b *leakyBucket) allocate(w *Window) ([]allocation, error) {
	p, a := w.Packets[0], &b.allocations[0]
	income, floor := b.income(p), floorOf(p, w.State)
	if floor > income+b.fill {
		return nil, &TooLowError{roundUp(floor * 8 / 1000 / (1 - bucketShortfall) / b.Seconds(int64(p.Frames)))}
	}
	*a = allocation{packets: w.Packets, to: b.Tracks(), weights: weights(b.Header, b.columns, w.Packets)}
	// What a short packet leaves unspent is saved. A long one would overflow.
	a.Cost, a.Patience, a.Lenient = Bytes, packetPatience, p.Start > 0 && income < b.depth/4
	a.High = max(floor, income+float64(b.fill*bucketDraw))
	a.Low = 0.85 * a.High
	if p.Start == 0 {
		b.steady = float64(a.guessForBytes())
	}
	a.start(packet.Level(b.steady))
	return b.allocations[:], nil
}

func (b *leakyBucket) spend(w *Window, allocations []allocation) error {
	p := w.Packets[0]
	a, overspent := &allocations[0], float64(sizeOf(p))-b.income(p)
	b.fill = min(b.depth, b.fill-overspent)
	b.steady += float64(max(-0.25, min(0.25, overspent/b.depth)) * bucketDrift)
	// After a silence the step is far too fine, and must catch up at once.
	b.steady = max(float64(a.Finest), float64(a.Level()-packet.Octave), min(float64(a.Coarsest), b.steady))
	return nil
}
