// Package lanes is the inner loop of the default codec: a Burg lattice and its
// quantiser.
//
// A [Lattice] is the state of one track, and step.go defines what it does with a sample.
// That is one long chain of dependent operations, which leaves a CPU idle, so there are two
// faster ways to the same bits. A lone track has its stages side by side in vector
// registers. Many tracks, such as the blocks of a file, become the lanes of a [Bank].
// The program in gen/ writes both, for each kind of CPU.
package lanes

import (
	"math"

	"github.com/nutc/nutc/codec/internal/mode/track"
	"github.com/nutc/nutc/internal/entropy"
)

// MaxOrder is the most stages that a lattice may have.
const MaxOrder = 32

// A Sample is one instant of a track.
type Sample struct {
	Input  int32 // what the encoder is to code
	Absent int32 // −1 for a sample to step over, else 0
	Index  int64 // what is sent; within ±2⁵⁰
	Output int32 // the reconstruction

	residual float32 // Output less its prediction
}

// A Lattice predicts and quantises one track. The zero value is not ready: see
// [Lattice.Start]. Assigning a Lattice copies it.
//
// A track may follow another, its leader, which has already coded the same instant of a
// related channel.
type Lattice struct {
	// With forward error f and backward error b, a stage's reflection coefficient is
	// k = 2Σfb / Σ(f²+b²). Kept as (Σ(f+b)² − Σ(f−b)²) / (Σ(f+b)² + Σ(f−b)²), it cannot
	// round to beyond ±1.
	reflection, backward, sum, difference [MaxOrder]float32

	track.Quantiser
	perStep32, noise float32 // noise is the error that quantising adds

	link     float64 // how much of the leader's sample to subtract: 0, 1 or −1
	level    float64 // the running mean of what is left
	forecast float32 // the stages' prediction of the rest
	spread   track.Spread
	variance float32 // the inverse of the last sample's weight

	// The leader's residual predicts the track's own, by least squares.
	coupling, cross, power float32

	scale int32
	Model
	age int // samples since Start
}

// A Model is the settings of a lattice.
type Model struct {
	Order      int
	Forgetting float32 // λ, at least 0.9
	// Staggered makes each stage start its sums only when the signal reaches it. What
	// it has summed until then would hold its coefficient near 0.
	Staggered bool
}

const (
	levelRate     = 1.0 / 1024
	noisePerStep  = 0.2
	noiseFloor    = 0.1
	couplingDecay = 0.998

	// In silence the sums would decay into denormal numbers, which are slow.
	// Raising them to a floor now and then is cheaper than doing it each time.
	sumFloor   = 0x1p-20
	floorEvery = 256
)

// Start prepares l for a new block, with its link to its leader, and first guesses of the
// signal's level and of the size of the prediction error.
func (l *Lattice) Start(m Model, q track.Quantiser, link, level float64, spread float32) {
	*l = Lattice{Model: m, link: link, level: level, spread: track.Spread{spread, spread, spread}}
	l.SetQuantiser(q)
	size := spread + l.noise
	l.variance, l.power = varianceOf(size), size*size
	for i := range MaxOrder {
		l.sum[i], l.difference[i] = size*size, size*size
	}
}

// SetQuantiser sets how the samples that follow are coded.
func (l *Lattice) SetQuantiser(q track.Quantiser) {
	l.Quantiser, l.perStep32 = q, float32(q.PerStep)
	l.noise = float32(float32(q.Step)*noisePerStep) + noiseFloor
	l.scale = entropy.ScaleOf(l.spread.Mean() * l.perStep32)
}

// Scale returns the entropy coder's scale for the index of the next sample.
func (l *Lattice) Scale(s *Sample) int32 { return l.scale | s.Absent } // all ones is entropy.NoScale

// Encode fills a sample's Index and Output from its Input. The leader is nil for a track
// that follows none.
func (l *Lattice) Encode(s, leader *Sample) {
	switch {
	case !Vectorised:
		l.encode(s, leader)
	case leader == nil:
		encodeLone(l, s)
	default:
		encodeLoneFollowing(l, s, leader)
	}
	l.grow()
}

// Decode fills a sample's Output from its Index.
func (l *Lattice) Decode(s, leader *Sample) {
	switch {
	case !Vectorised:
		l.decode(s, leader)
	case leader == nil:
		decodeLone(l, s)
	default:
		decodeLoneFollowing(l, s, leader)
	}
	l.grow()
}

func (l *Lattice) grow() {
	if l.age++; l.age <= l.Order || l.age%floorEvery == 0 {
		l.maintain()
	}
}

func (l *Lattice) maintain() {
	if l.age > l.Order {
		raise(l.sum[:], l.difference[:])
		floorCoupling(&l.cross, &l.power)
	} else if l.Staggered {
		size := l.spread.Mean() + l.noise
		l.sum[l.age-1], l.difference[l.age-1] = size*size, size*size
	}
}

func raise(sums, differences []float32) {
	for i := range sums {
		if sums[i] < sumFloor {
			sums[i] = sumFloor
		}
		if differences[i] < sumFloor {
			differences[i] = sumFloor
		}
	}
}

func floorCoupling(cross, power *float32) {
	if *power < sumFloor {
		*power = sumFloor
	}
	if math.Abs(float64(*cross)) < sumFloor*sumFloor {
		*cross = 0
	}
}
