package lanes

import (
	"github.com/nutc/nutc/codec/internal/mode/track"
	"github.com/nutc/nutc/internal/entropy"
)

// BeamTracks is how many searches a [Beam] runs at once.
const BeamTracks = Width / Paths

// A Beam runs searches in a bank, with a lane for each of their paths. The zero value is ready.
type Beam struct {
	bank   Bank
	leader Row

	cost, price   [Width]float32
	taps, pending [track.ShaperTaps][Width]float32 // each path's track.Shaper

	steps, missed [Width]float32    //nolint:unused // the kernel's notes on each path's fork
	misses        [2][Width]float32 //nolint:unused // likewise

	trail  [Span]choice
	bits   *bitTable
	shaped int // lanes whose shapers must run: none or all
}

// A choice is one sample of each path.
type choice struct {
	Row
	indexes entropy.Row
	parent  [Width]int32 // which of its track's paths each was before
}

// Run runs up to [BeamTracks] searches of one length. All have a leader, or none has.
func (m *Beam) Run(searches []Search) {
	if !Vectorised {
		for i := range searches {
			searches[i].run()
		}
		return
	}
	m.start(searches)
	for i := range searches[0].Samples {
		c := &m.trail[i]
		for n := range searches {
			s := &searches[n]
			fanOut(&c.Input, n, s.Samples[i].Input)
			fanOut(&c.Absent, n, s.Samples[i].Absent)
			if s.Leader != nil {
				fanOut(&m.leader.Output, n, s.Leader[i].Output)
				fanOut(&m.leader.residual, n, s.Leader[i].residual)
			}
		}
		if searches[0].Leader == nil {
			branch(m, c)
			m.bank.Decode(&c.Row, nil, &c.indexes)
		} else {
			branchFollowing(m, c, &m.leader)
			m.bank.Decode(&c.Row, &m.leader, &c.indexes)
		}
	}
	for n := range searches {
		m.finish(&searches[n], n*Paths)
	}
}

// fanOut gives a value to all the paths of the n-th search.
func fanOut[T int32 | float32](lanes *[Width]T, n int, v T) {
	*(*[Paths]T)(lanes[n%BeamTracks*Paths:]) = [Paths]T{v, v, v, v}
}

func (m *Beam) start(searches []Search) {
	var lattices [Width]*Lattice
	m.bits, m.shaped, m.leader = indexBits(), 0, Row{}
	clear(m.taps[:])
	clear(m.pending[:])
	clear(m.price[:])
	for lane := range Width {
		if m.cost[lane] = barred; lane%Paths == 0 {
			m.cost[lane] = 0
		}
	}
	for lane := range len(searches) * Paths {
		s := &searches[lane/Paths]
		lattices[lane], m.price[lane] = s.Lattice, priceOfABit(s.Lattice.Step)
		for tap := 0; s.Shaper != nil && tap < track.ShaperTaps; tap++ {
			m.shaped = len(searches) * Paths
			m.taps[tap][lane], m.pending[tap][lane] = s.Shaper.Taps[tap], s.Shaper.Pending[tap]
		}
	}
	m.bank.Load(lattices[:len(searches)*Paths])
}

// finish takes the cheapest path of the search whose lanes start at `first`.
func (m *Beam) finish(s *Search, first int) {
	lane := first
	for m.cost[lane] > 0 {
		lane++
	}
	m.bank.exchange(lane, s.Lattice, false)
	for tap := 0; s.Shaper != nil && tap < track.ShaperTaps; tap++ {
		s.Shaper.Pending[tap] = m.pending[tap][lane]
	}
	for i := len(s.Samples) - 1; i >= 0; i-- {
		c, sample := &m.trail[i], &s.Samples[i]
		sample.Index, sample.Output, sample.residual = c.indexes.Value[lane], c.Output[lane], c.residual[lane]
		s.Scales[i], lane = c.indexes.Scale[lane], first+int(c.parent[lane])
	}
}
