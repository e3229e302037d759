package lanes

import (
	"github.com/nutc/nutc/codec/internal/mode/track"
	"github.com/nutc/nutc/internal/entropy"
)

// Width is the number of lanes in a [Bank]. They fill several registers, so that the CPU
// has other work while one waits.
const Width = entropy.Width

// A Row is one [Sample] of each lane, but for the indexes, which are in an [entropy.Row].
type Row struct {
	Input, Absent, Output [Width]int32
	residual              [Width]float32
}

// A Bank is up to [Width] lattices of one order and age, each field as an array. It needs
// vector code: see [Vectorised].
type Bank struct {
	Step, PerStep, Rounding, Lowest, Highest, link, level [Width]float64

	Forgetting, perStep32, noise, forecast, variance [Width]float32
	spread                                           [3][Width]float32
	coupling, cross, power                           [Width]float32
	scale                                            [Width]int32

	centred, decay [Width]float32 //nolint:unused // they pass from one part of the kernel to the next
	stages         [MaxOrder]stage

	Order, lanes, age int
	staggered         bool
	_                 [39]byte // fills a cache line, so that what follows a bank stays aligned
}

type stage struct{ reflection, backward, sum, difference [Width]float32 }

// Load gives each lattice a lane. One that is nil leaves its lane idle, but the last is not.
func (b *Bank) Load(lattices []*Lattice) {
	last := lattices[len(lattices)-1]
	b.Order, b.staggered, b.lanes, b.age = last.Order, last.Staggered, len(lattices), last.age
	var idle Lattice // vector code runs the idle lanes too
	idle.Start(last.Model, track.Quantiser{Step: 1, PerStep: 1}, 0, 0, 1)
	for lane := range Width {
		if lane < len(lattices) && lattices[lane] != nil {
			b.exchange(lane, lattices[lane], true)
		} else {
			b.exchange(lane, &idle, true)
		}
	}
}

// Store gives the lattices of [Bank.Load] the state that their lanes have reached.
func (b *Bank) Store(lattices []*Lattice) {
	for lane, l := range lattices {
		if l != nil {
			b.exchange(lane, l, false)
		}
	}
}

// exchange copies a lattice into a lane, or else out of it.
func (b *Bank) exchange(lane int, l *Lattice, in bool) {
	if lane %= Width; in {
		b.Step[lane], b.PerStep[lane], b.Rounding[lane], b.Lowest[lane], b.Highest[lane] = l.Step, l.PerStep, l.Rounding, l.Lowest, l.Highest
		b.Forgetting[lane], b.perStep32[lane], b.noise[lane], b.link[lane] = l.Forgetting, l.perStep32, l.noise, l.link
	} else {
		l.age = b.age
	}
	move(in, &b.scale[lane], &l.scale)
	move(in, &b.level[lane], &l.level)
	move(in, &b.forecast[lane], &l.forecast)
	move(in, &b.variance[lane], &l.variance)
	move(in, &b.coupling[lane], &l.coupling)
	move(in, &b.cross[lane], &l.cross)
	move(in, &b.power[lane], &l.power)
	for i := range l.spread {
		move(in, &b.spread[i][lane], &l.spread[i])
	}
	for i := range b.stages[:b.Order] {
		s := &b.stages[i]
		move(in, &s.reflection[lane], &l.reflection[i])
		move(in, &s.backward[lane], &l.backward[i])
		move(in, &s.sum[lane], &l.sum[i])
		move(in, &s.difference[lane], &l.difference[i])
	}
}

func move[T int32 | float32 | float64](in bool, lane, own *T) {
	if in {
		*lane = *own
	} else {
		*own = *lane
	}
}

// Scales is [Lattice.Scale] for a row in which no sample is absent.
func (b *Bank) Scales() *[Width]int32 { return &b.scale }

// Encode is [Lattice.Encode]. It also sets the scales that the indexes are to be coded at.
func (b *Bank) Encode(row, leader *Row, indexes *entropy.Row) {
	if leader == nil {
		encodeBank(b, row, indexes)
	} else {
		encodeBankFollowing(b, row, indexes, leader)
	}
	b.grow()
}

// Decode is [Lattice.Decode].
func (b *Bank) Decode(row, leader *Row, indexes *entropy.Row) {
	if leader == nil {
		decodeBank(b, row, indexes)
	} else {
		decodeBankFollowing(b, row, indexes, leader)
	}
	b.grow()
}

func (b *Bank) grow() {
	if b.age++; b.age <= b.Order || b.age%floorEvery == 0 {
		b.maintain()
	}
}

// maintain is [Lattice.maintain].
func (b *Bank) maintain() {
	if b.age > b.Order {
		raiseBank(b)
		for lane := range Width {
			floorCoupling(&b.cross[lane], &b.power[lane])
		}
		return
	}
	for lane := 0; lane < b.lanes && b.staggered; lane++ {
		spread, s := track.Spread{b.spread[0][lane], b.spread[1][lane], b.spread[2][lane]}, &b.stages[b.age-1]
		size := spread.Mean() + b.noise[lane]
		s.sum[lane], s.difference[lane] = size*size, size*size
	}
}
