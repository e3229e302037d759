package lanes

import (
	"math"

	"github.com/nutc/nutc/bitstream"
	"github.com/nutc/nutc/codec/internal/mode/track"
)

// Every product that feeds a sum is converted explicitly. That keeps the
// compiler from fusing the two, which rounds differently on some CPUs.

func (b *Bank) encodeScalar(row, leader *Row) {
	for lane := range b.active {
		q, guess := b.predict(lane, leader)
		row.Index[lane] = 0
		if row.Absent[lane] == 0 {
			row.Index[lane] = q.Index(float64(row.Input[lane]) - guess.total)
		}
		if row.Index[lane] == 0 {
			b.Unsent[lane]++
		}
		b.update(lane, row, leader, &q, guess)
	}
}

func (b *Bank) decodeScalar(row, leader *Row) {
	for lane := range b.active {
		q, guess := b.predict(lane, leader)
		b.update(lane, row, leader, &q, guess)
	}
}

// A prediction is a guess at a sample, and two of its parts.
type prediction struct {
	total float64
	base  float64 // what is taken off the sample before the lattice sees it
	hint  float32 // what the leader's surprise added
}

func (b *Bank) predict(lane int, leader *Row) (track.Quantiser, prediction) {
	q := track.Quantiser{
		Step: b.step[lane], PerStep: b.perStep[lane], Rounding: b.rounding[lane],
		Lowest: b.lowest[lane], Highest: b.highest[lane],
	}
	p, forecast := prediction{base: b.level[lane]}, b.forecast[lane]
	if leader != nil {
		p.base += float64(b.link[lane] * float64(leader.Output[lane]))
		p.hint = float32(b.coupling[lane] * leader.surprise[lane])
		forecast += p.hint
	}
	p.total = q.Settle(p.base + float64(forecast))
	return q, p
}

// update is the mirrored step: all that either end learns, it learns here, from
// the index alone.
func (b *Bank) update(lane int, row, leader *Row, q *track.Quantiser, guess prediction) {
	sample := q.Sample(guess.total, row.Index[lane])
	surprise := float32(sample - guess.total)
	row.Output[lane], row.surprise[lane] = int32(sample), surprise

	// The level is kept in whole multiples of a small unit, so it cannot decay
	// into denormal numbers.
	centred := sample - guess.base
	b.level[lane] += float64(centred*levelRate) + levelSnap - levelSnap

	spread := b.spreadOf(lane)
	if row.Absent[lane] == 0 {
		spread.Add(float32(math.Abs(float64(surprise))))
		b.spread[0][lane], b.spread[1][lane], b.spread[2][lane] = spread[0], spread[1], spread[2]
	}
	mean := spread.Mean()
	b.Scale[lane] = bitstream.ScaleOf(mean * b.perStep32[lane])

	// A sample counts for less when errors are large. Only ratios of sums are
	// used, so instead of weighting the new term down we weight the old ones up.
	doubt := doubtOf(mean + b.noise[lane])
	reweight := doubt / b.doubt[lane]
	b.doubt[lane] = doubt

	if leader != nil {
		decay, lead := float32(reweight*couplingDecay), leader.surprise[lane]
		b.cross[lane] = float32(decay*b.cross[lane]) + float32((surprise+guess.hint)*lead)
		b.power[lane] = float32(decay*b.power[lane]) + float32(lead*lead)
		b.coupling[lane] = b.cross[lane] / b.power[lane]
	}
	b.forecast[lane] = b.adapt(lane, float32(centred), float32(reweight*b.forgetting))
}

// levelSnap, added and taken away again, rounds to a multiple of 2⁻²⁴.
const levelSnap = 0x1.8p28

// adapt passes a sample through the lattice and returns its forecast of the
// next one, Σ k·b.
func (b *Bank) adapt(lane int, sample, decay float32) (forecast float32) {
	forward, backward := sample, sample
	for i := range b.stages[:b.order] {
		s := &b.stages[i]
		delayed := s.backward[lane]
		plus, minus := forward+delayed, forward-delayed
		sum := float32(decay*s.sum[lane]) + float32(plus*plus)
		difference := float32(decay*s.difference[lane]) + float32(minus*minus)
		reflection := (sum - difference) / (sum + difference)

		s.sum[lane], s.difference[lane], s.backward[lane] = sum, difference, backward
		forecast += float32(reflection * backward)

		// The forward error uses the old coefficient, so that the next stage
		// need not wait for the division.
		backward = delayed - float32(reflection*forward)
		forward -= float32(s.reflection[lane] * delayed)
		s.reflection[lane] = reflection
	}
	return forecast
}

// doubtOf returns size^1.5. A square root is exact on every CPU.
func doubtOf(size float32) float32 { return size * float32(math.Sqrt(float64(size))) }

func (b *Bank) spreadOf(lane int) track.Spread {
	return track.Spread{b.spread[0][lane], b.spread[1][lane], b.spread[2][lane]}
}
