package lanes

import (
	"github.com/nutc/nutc/codec/internal/mode/track"
)

const (
	// Paths is how many sequences of indexes a [Beam] keeps for each track.
	Paths = 4
	// BeamTracks is how many tracks it searches at once.
	BeamTracks = Width / Paths
	// Span is the most rows that it takes before it decides.
	Span = 5 * Chunk
)

// A Beam is the encoder's delayed-decision search (the M-algorithm). The nearest
// index is not always the best: another may cost fewer bits, or lead the predictor
// to better guesses. So each track gets [Paths] lanes of a spare bank, which follow
// the sequences of indexes that cost least in squared error and bits together.
// Nothing here is part of the format.
type Beam struct {
	bank        Bank
	row, leader Row // one sample of each track, in all of its lanes

	cost  [Width]float32 // in squared steps, beyond the track's cheapest path
	price [Width]float32 // of a bit

	// Each path's track.Shaper. They are idle unless shapes is set.
	taps, pending [track.ShaperTaps][Width]float32

	trail  [Span]choice
	bits   *bitTable
	shapes bool
}

// A choice is how each path came by one of its samples.
type choice struct {
	index  [Width]int64
	parent [Width]int32 // the lane that it was in before
}

// bitWorth is the squared error, in steps, that is worth one bit.
const bitWorth = 0.14

// barred is the cost of a path that must not be taken.
const barred = 0x1p100

// Search sets the Index of some rows, for up to [BeamTracks] lanes of a bank from
// `first` on, and moves the shapers of those lanes past them. The bank itself is
// left as it was. A lane with a step of 1 comes out exact. leaders is nil for a
// bank that follows none.
func (m *Beam) Search(b *Bank, first int, shapers []*track.Shaper, rows, leaders []Row) {
	m.start(b, first, shapers)
	for i := range rows {
		fanOut(&m.row.Input, &rows[i].Input, first)
		fanOut(&m.row.Absent, &rows[i].Absent, first)
		var leader *Row
		if leaders != nil {
			leader = &m.leader
			fanOut(&leader.Output, &leaders[i].Output, first)
			fanOut(&leader.surprise, &leaders[i].surprise, first)
		}
		if vectorised {
			m.branchVector(&m.trail[i], leader)
		} else {
			m.branchScalar(&m.trail[i], leader)
		}
		m.bank.Decode(&m.row, leader)
	}
	for n, shaper := range shapers {
		lane := n * Paths
		for m.cost[lane] > 0 {
			lane++
		}
		for tap := 0; shaper != nil && tap < track.ShaperTaps; tap++ {
			shaper.Pending[tap] = m.pending[tap][lane]
		}
		for i := len(rows) - 1; i >= 0; i-- {
			rows[i].Index[first+n], lane = m.trail[i].index[lane], int(m.trail[i].parent[lane])
		}
	}
}

// start gives each track one path.
func (m *Beam) start(b *Bank, first int, shapers []*track.Shaper) {
	var from [Width]int32
	for lane := range from {
		from[lane] = int32(first + lane/Paths)
	}
	m.bank, m.bits, m.shapes = *b, indexBits(), false
	m.bank.active = len(shapers) * Paths
	m.bank.pickSettings(&from)
	m.bank.pickState(&from)
	clear(m.taps[:])
	clear(m.pending[:])
	for lane := range Width {
		if m.cost[lane] = barred; lane%Paths == 0 {
			m.cost[lane] = 0
		}
		// The price fades near a step of 1, so that the error does not jump there.
		m.price[lane] = float32(bitWorth * min(m.bank.step[lane]-1, 1))
		if n := lane / Paths; n < len(shapers) && shapers[n] != nil {
			m.shapes = true
			for tap := range track.ShaperTaps {
				m.taps[tap][lane], m.pending[tap][lane] = shapers[n].Taps[tap], shapers[n].Pending[tap]
			}
		}
	}
}

// fanOut gives all the paths of each track the value of its lane in a bank.
func fanOut[T int32 | float32](paths, lanes *[Width]T, first int) {
	for n, v := range lanes[first : first+BeamTracks] {
		*(*[Paths]T)(paths[n*Paths:]) = [Paths]T{v, v, v, v}
	}
}

// pickSettings gives each lane those parts of another that stay as they are from
// row to row, and pickState gives it the rest.
func (b *Bank) pickSettings(from *[Width]int32) {
	pick(from[:], &b.step, &b.perStep, &b.rounding, &b.lowest, &b.highest, &b.link)
	pick(from[:], &b.perStep32, &b.noise)
}

func (b *Bank) pickState(from *[Width]int32) {
	lanes := from[:b.active]
	pick(lanes, &b.Scale)
	pick(lanes, &b.level)
	pick(lanes, &b.forecast, &b.spread[0], &b.spread[1], &b.spread[2], &b.doubt, &b.coupling, &b.cross, &b.power)
	for i := range b.stages[:b.order] {
		s := &b.stages[i]
		pick(lanes, &s.reflection, &s.backward, &s.sum, &s.difference)
	}
}

func pick[T int32 | float32 | float64](from []int32, fields ...*[Width]T) {
	for _, field := range fields {
		old := *field
		for lane, source := range from {
			field[lane] = old[source%Width]
		}
	}
}
