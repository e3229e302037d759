package residual

import (
	"sync"

	"github.com/nutc/nutc/bitstream"
	"github.com/nutc/nutc/codec/internal/mode/residual/lanes"
	"github.com/nutc/nutc/codec/internal/mode/track"
)

// A rank is a bank and the tracks in its lanes.
type rank struct {
	rows            [lanes.Span]lanes.Row
	bank            *lanes.Bank
	tracks          []*track.Track // nil in a lane that is empty
	inputs, outputs lanes.Tracks
	encoders        [lanes.Width]*bitstream.RangeEncoder
	decoders        [lanes.Width]*bitstream.RangeDecoder
	gaps            bool // some lane is empty or has missing samples
	marked          bool // rows may hold Absent marks
}

var rankPool = sync.Pool{New: func() any { return new([2]rank) }}

func (r *rank) attach() {
	r.gaps = false
	for lane, t := range r.tracks {
		if t == nil {
			r.gaps = true
			continue
		}
		r.gaps = r.gaps || t.Missing != nil
		r.inputs[lane], r.outputs[lane] = t.Input, t.Output
		r.encoders[lane], r.decoders[lane] = &t.Encoder, &t.Decoder
		r.bank.SetQuantiser(lane, t.Quantiser())
	}
	if r.marked && !r.gaps {
		clear(r.rows[:])
	}
	r.marked = r.gaps
}

// detach counts what was sent, and keeps the pool from holding on to a signal.
func (r *rank) detach() {
	for lane, t := range r.tracks {
		if t != nil {
			t.Sent += len(t.Input) - int(r.bank.Unsent[lane])
		}
		r.tracks[lane], r.inputs[lane], r.outputs[lane], r.encoders[lane], r.decoders[lane] = nil, nil, nil, nil, nil
	}
	clear(r.bank.Unsent[:])
	r.bank = nil
}

func (r *rank) writeOpenings(leaders *rank) {
	for lane, t := range r.tracks {
		if t == nil {
			continue
		}
		var leader *track.Track
		if leaders != nil {
			leader = leaders.tracks[lane]
		}
		o := open(t, leader)
		o.write(t, leaders != nil)
		r.start(lane, o)
	}
}

func (r *rank) readOpenings(leaders *rank) {
	for lane, t := range r.tracks {
		if t != nil {
			r.start(lane, readOpening(t, leaders != nil))
		}
	}
}

func (r *rank) start(lane int, o opening) {
	level, spread := o.inSamples(r.tracks[lane].Step)
	r.bank.Staggered = r.tracks[lane].Short
	r.bank.Start(lane, float64(o.link), level, spread)
}

func (r *rank) encode(leaders *rank, from, to int) {
	rows, encoders := r.mark(from, to), r.encoders[:len(r.tracks)]
	r.inputs.Load(rows, from)
	var scales [lanes.Width]int32
	for i := range rows {
		scales = *r.scales(&rows[i], &scales)
		r.bank.Encode(&rows[i], leaders.row(i))
		bitstream.EncodeScaled(encoders, scales[:], rows[i].Index[:])
	}
	r.outputs.Store(rows, from)
}

func (r *rank) decode(leaders *rank, from, to int) {
	rows, decoders := r.mark(from, to), r.decoders[:len(r.tracks)]
	var scales [lanes.Width]int32
	for i := range rows {
		bitstream.DecodeScaled(decoders, r.scales(&rows[i], &scales)[:], rows[i].Index[:])
		r.bank.Decode(&rows[i], leaders.row(i))
	}
	r.outputs.Store(rows, from)
}

func (r *rank) row(i int) *lanes.Row {
	if r == nil {
		return nil
	}
	return &r.rows[i]
}

// scales returns the scales for a row, in spare if they are not the bank's own.
func (r *rank) scales(row *lanes.Row, spare *[lanes.Width]int32) *[lanes.Width]int32 {
	if !r.gaps {
		return &r.bank.Scale
	}
	for lane, absent := range &row.Absent {
		spare[lane] = r.bank.Scale[lane] | absent // all ones is bitstream.NoScale
	}
	return spare
}

// mark returns the rows for a range of samples, with the absent ones marked.
func (r *rank) mark(from, to int) []lanes.Row {
	rows := r.rows[:to-from]
	if r.gaps {
		for lane, t := range r.tracks {
			for i := range rows {
				rows[i].Absent[lane] = 0
				if t == nil || !t.Known(from+i) {
					rows[i].Absent[lane] = -1
				}
			}
		}
	}
	return rows
}
