package residual

import (
	"slices"
	"sync"

	"github.com/nutc/nutc/codec/internal/mode/residual/lanes"
	"github.com/nutc/nutc/internal/entropy"
)

// ranks codes up to [lanes.Width] pairs side by side. A follower has the same lane as its
// leader, in a second bank.
type ranks [2]rank

var ranksPool = sync.Pool{New: func() any { return new(ranks) }}

// A rank is a bank and the tracks in its lanes. The vectors come first, where they are aligned.
type rank struct {
	bank    lanes.Bank
	rows    [lanes.Chunk]lanes.Row
	indexes [lanes.Chunk]entropy.Row
	reader  entropy.Decoders
	writer  entropy.Encoders
	tracks
	_ [48]byte
}

// tracks has an element for each lane in each field, which is zero for an idle lane.
type tracks struct {
	members         [lanes.Width]member
	lattices        [lanes.Width]*lanes.Lattice
	inputs, outputs lanes.Tracks
	encoders        [lanes.Width]*entropy.Encoder
	decoders        [lanes.Width]*entropy.Decoder
	count           int  // of lanes up to the last that is not idle
	gaps            bool // some track has missing samples
}

func (r *ranks) encode(pairs []pair) {
	r.run(pairs, func(*rank) {}, (*rank).encode, func(*rank) {})
}

func (r *ranks) decode(pairs []pair) {
	r.run(pairs, func(r *rank) { r.reader.Attach(r.decoders[:r.count]) }, (*rank).decode, func(r *rank) { r.reader.Detach() })
}

// run codes the pairs a chunk at a time, the leaders first.
func (r *ranks) run(pairs []pair, begin func(*rank), code func(r, leaders *rank, from, to int), end func(*rank)) {
	used, leaders := r[:1], [2]*rank{nil, &r[0]}
	if slices.ContainsFunc(pairs, func(p pair) bool { return p[1].Track != nil }) {
		used = r[:]
	}
	for place := range used {
		r[place].attach(pairs, place)
		begin(&r[place])
	}
	for from, length := 0, len(pairs[0][0].Output); from < length; from += lanes.Chunk {
		for place := range used {
			code(&r[place], leaders[place], from, min(length, from+lanes.Chunk))
		}
	}
	for place := range used {
		end(&r[place])
		r[place].detach()
	}
}

func (r *rank) attach(pairs []pair, place int) {
	for lane, p := range pairs {
		if m := p[place]; m.Track != nil {
			r.members[lane], r.lattices[lane], r.inputs[lane], r.outputs[lane] = m, m.lattice, m.Input, m.Output
			r.encoders[lane], r.decoders[lane] = m.encoder(), m.decoder()
			r.count, r.gaps = lane+1, r.gaps || m.Missing != nil
		}
	}
	r.bank.Load(r.lattices[:r.count])
}

// detach leaves no sample marked absent, and keeps the pool from holding on to a signal.
func (r *rank) detach() {
	if r.bank.Store(r.lattices[:r.count]); r.gaps {
		clear(r.rows[:])
	}
	r.tracks = tracks{}
}

func (r *rank) encode(leaders *rank, from, to int) {
	rows := r.mark(from, to)
	r.inputs.Load(rows, from)
	for i := range rows {
		r.bank.Encode(&rows[i], leaders.row(i), &r.indexes[i])
	}
	r.writer.Encode(r.encoders[:r.count], r.indexes[:len(rows)])
	r.outputs.Store(rows, from)
	for lane, m := range r.members[:r.count] {
		if m.Track != nil {
			m.Sent += len(rows) - int(r.writer.Zeros[lane])
		}
	}
}

func (r *rank) decode(leaders *rank, from, to int) {
	rows, indexes := r.mark(from, to), &r.indexes[0]
	for i := range rows {
		scales := r.bank.Scales()
		if r.gaps {
			for lane, absent := range &rows[i].Absent {
				indexes.Scale[lane] = scales[lane] | absent // all ones is entropy.NoScale
			}
			scales = &indexes.Scale
		}
		r.reader.Decode(scales, indexes)
		r.bank.Decode(&rows[i], leaders.row(i), indexes)
	}
	r.outputs.Store(rows, from)
}

func (r *rank) row(i int) *lanes.Row {
	if r == nil {
		return nil
	}
	return &r.rows[i]
}

// mark returns the rows for a range of samples, with the absent ones marked.
func (r *rank) mark(from, to int) []lanes.Row {
	rows := r.rows[:to-from]
	for lane := 0; r.gaps && lane < r.count; lane++ {
		for i := 0; r.members[lane].Track != nil && i < len(rows); i++ {
			rows[i].Absent[lane] = r.members[lane].absent(from + i)
		}
	}
	return rows
}
