package codec

import "github.com/nutc/nutc/codec/internal/rate"

// A bucket steers a live bit rate with a token bucket of bytes. It fills at a
// little under the rate, and holds what that shortfall comes to in bucketSeconds.
// So over that long, or any longer, the packets stay within the rate.
//
// A steady step gives the least noise, so the step only drifts: up as packets
// drain the bucket, and down as they leave bytes unspent. A packet that would
// take too much at once gets a coarser step of its own.
type bucket struct {
	*header
	depth, fill float64
	steady      float64 // a rate.Level
	columns     []moments
	goals       [1]goal
}

const (
	bucketSeconds, bucketShortfall = 4, 0.08

	bucketDrift = 3 * float64(rate.Octave) // how far the step moves as the bucket empties
	bucketGulp  = 0.15                     // the most of its fill that one packet may take
)

func newBucket(h *header) *bucket {
	depth := h.options.Target.value(0) * (1000 / 8 * bucketSeconds * bucketShortfall)
	return &bucket{header: h, depth: depth, fill: depth / 2, columns: make([]moments, h.tracks())}
}

func (b *bucket) income(p *packet) float64 {
	return float64(b.bytesPer(int64(p.frames)) * (1 - bucketShortfall))
}

func (b *bucket) plan(lone []*packet, m *carry) ([]goal, error) {
	p, g := lone[0], &b.goals[0]
	income, floor := b.income(p), p.floor(m)
	if floor > income+b.fill {
		return nil, &BitrateError{roundUp(floor * 8 / 1000 / (1 - bucketShortfall) / b.seconds(int64(p.frames)))}
	}
	*g = goal{packets: lone, to: b.tracks(), weights: b.weights(b.columns, lone)}
	// What a short packet leaves unspent is saved. A long one would overflow.
	g.Cost, g.Patience, g.Lenient = rate.Bytes, packetPatience, p.start > 0 && income < b.depth/4
	g.High = max(floor, income+float64(b.fill*bucketGulp))
	g.Low = 0.85 * g.High
	if p.start == 0 {
		b.steady = float64(g.guessForBytes())
	}
	g.start(rate.Level(b.steady))
	return b.goals[:], nil
}

func (b *bucket) spend(p *packet, goals []goal) {
	g, overspent := &goals[0], float64(p.size())-b.income(p)
	b.fill = min(b.depth, b.fill-overspent)
	b.steady += float64(max(-0.25, min(0.25, overspent/b.depth)) * bucketDrift)
	// After a silence the step is far too fine, and must catch up at once.
	b.steady = max(float64(g.Finest), float64(g.Level()-rate.Octave), min(float64(g.Coarsest), b.steady))
}
