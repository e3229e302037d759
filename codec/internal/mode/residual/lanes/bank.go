// Package lanes is the inner loop of the default codec: a Burg lattice and its
// quantiser, run on sixteen unrelated tracks at once.
//
// One lattice is a chain of dependent operations, which leaves a CPU idle. But
// blocks and channels are independent, so each becomes one lane of a vector,
// and every lane does exactly the arithmetic of the scalar code in step.go.
// That file is the definition. The AVX2 twin that gen/ writes gives the same
// bits.
package lanes

import (
	"math"

	"github.com/nutc/nutc/bitstream"
	"github.com/nutc/nutc/codec/internal/mode/track"
)

// Width is the number of lanes in a [Bank].
const Width = 16

// MaxOrder is the most stages that a lattice may have.
const MaxOrder = 32

// A Row is one sample of each lane.
type Row struct {
	Input  [Width]int32 // what the encoder is to code
	Absent [Width]int32 // −1 for a sample to step over, else 0
	Index  [Width]int64 // what is sent; within ±2⁵⁰
	Output [Width]int32 // the reconstruction

	surprise [Width]float32 // Output less its prediction
}

// A Bank is the state of [Width] lanes. The zero value is not ready: see
// [Bank.Reset]. Assigning a Bank copies it.
//
// A lane may follow a lane of another bank, its leader, which has already coded
// the same instant of a related channel.
type Bank struct {
	// Scale is the entropy coder's scale for each lane's next index.
	Scale [Width]int32
	// Unsent counts the indices of 0 that an encoder has made.
	Unsent [Width]int64

	step, perStep, rounding, lowest, highest [Width]float64 // each lane's track.Quantiser
	perStep32, noise                         [Width]float32 // noise is the error that quantising adds

	link     [Width]float64    // how much of the leader's sample to subtract: 0, 1 or −1
	level    [Width]float64    // the running mean of what is left
	forecast [Width]float32    // the lattice's prediction of the rest
	spread   [3][Width]float32 // each lane's track.Spread
	doubt    [Width]float32    // the inverse of the last sample's weight

	// The leader's surprise predicts a lane's own, by least squares.
	coupling, cross, power [Width]float32

	stages [MaxOrder]stage

	active, order int
	age           int // rows since Reset
	forgetting    float32
	// Staggered makes each stage start its sums only when the signal reaches it. What
	// it has summed until then would hold its coefficient near 0.
	Staggered bool
	_         [35]byte // fills a cache line, so that the vectors of banks in a slice stay aligned
}

// A stage is one section of the lattice. With forward error f and backward
// error b, Burg's reflection coefficient is k = 2Σfb / Σ(f²+b²). Kept as
// (Σ(f+b)² − Σ(f−b)²) / (Σ(f+b)² + Σ(f−b)²) it cannot round to beyond ±1.
type stage struct {
	reflection, backward [Width]float32
	sum, difference      [Width]float32
}

const (
	levelRate     = 1.0 / 1024
	noisePerStep  = 0.2
	noiseFloor    = 0.1
	couplingDecay = 0.998
	prior         = 1 // a stage's sums start at this many times the squared error

	// In silence the sums would decay into denormal numbers, which are slow.
	// Raising them to a floor now and then is cheaper than doing it each time.
	sumFloor   = 0x1p-20
	floorEvery = 256
)

// Reset prepares the first `active` lanes of b for a new block. Each then needs
// [Bank.SetQuantiser] and [Bank.Start]. The forgetting factor (λ) is at least 0.9.
func (b *Bank) Reset(active, order int, forgetting float32) {
	*b = Bank{active: active, order: order, forgetting: forgetting}
	for lane := range Width { // vector code runs the idle lanes too
		b.SetQuantiser(lane, track.Quantiser{Step: 1, PerStep: 1})
		b.Start(lane, 0, 0, 1)
	}
}

// SetQuantiser sets how a lane codes the rows that follow.
func (b *Bank) SetQuantiser(lane int, q track.Quantiser) {
	b.step[lane], b.perStep[lane], b.rounding[lane] = q.Step, q.PerStep, q.Rounding
	b.lowest[lane], b.highest[lane] = q.Lowest, q.Highest
	b.perStep32[lane] = float32(q.PerStep)
	b.noise[lane] = float32(float32(q.Step)*noisePerStep) + noiseFloor
	b.rescale(lane)
}

func (b *Bank) rescale(lane int) {
	spread := b.spreadOf(lane)
	b.Scale[lane] = bitstream.ScaleOf(spread.Mean() * b.perStep32[lane])
}

// Start gives a lane its link to its leader, and first guesses of the signal's
// level and of the size of the prediction error.
func (b *Bank) Start(lane int, link, level float64, spread float32) {
	b.link[lane], b.level[lane] = link, level
	b.spread[0][lane], b.spread[1][lane], b.spread[2][lane] = spread, spread, spread
	b.rescale(lane)
	size := spread + b.noise[lane]
	b.doubt[lane] = doubtOf(size)
	energy := float32(size*size) * prior
	b.power[lane] = energy
	for s := range b.stages[:b.order] {
		b.stages[s].sum[lane], b.stages[s].difference[lane] = energy, energy
	}
}

// Encode fills row's Index and Output from its Input. The leader is nil in a
// bank that follows none.
func (b *Bank) Encode(row, leader *Row) {
	if vectorised {
		b.encodeVector(row, leader)
	} else {
		b.encodeScalar(row, leader)
	}
	b.grow()
}

// Decode fills row's Output from its Index.
func (b *Bank) Decode(row, leader *Row) {
	if vectorised {
		b.decodeVector(row, leader)
	} else {
		b.decodeScalar(row, leader)
	}
	b.grow()
}

func (b *Bank) grow() {
	if b.age < b.order && b.Staggered {
		b.restart(&b.stages[b.age])
	}
	if b.age++; b.age%floorEvery == 0 {
		b.raiseSums()
	}
}

func (b *Bank) restart(s *stage) {
	for lane := range b.active {
		spread := b.spreadOf(lane)
		size := spread.Mean() + b.noise[lane]
		s.sum[lane], s.difference[lane] = size*size, size*size
	}
}

func (b *Bank) raiseSums() {
	for s := range b.stages[:b.order] {
		raise(&b.stages[s].sum)
		raise(&b.stages[s].difference)
	}
	raise(&b.power)
	for lane, cross := range &b.cross {
		if math.Abs(float64(cross)) < sumFloor*sumFloor {
			b.cross[lane] = 0
		}
	}
}

func raise(sums *[Width]float32) {
	for lane, sum := range sums {
		if sum < sumFloor {
			sums[lane] = sumFloor
		}
	}
}
