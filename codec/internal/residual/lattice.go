package residual

import (
	"slices"
	"sync"

	"github.com/nutc/nutc/bitstream"
	"github.com/nutc/nutc/codec/internal/lanes"
	"github.com/nutc/nutc/codec/internal/track"
)

// Channels pair up, 0 with 1, 2 with 3 and so on. The first of a pair leads and
// the second follows, in the same lane of a second bank.

// BlocksAtOnce returns how many blocks of the given channels fill the lanes.
func BlocksAtOnce(channels int) int {
	blocks := 1
	for blocks*((channels+1)/2)%lanes.Width != 0 {
		blocks *= 2
	}
	return blocks
}

type latticeCoder struct {
	channels, order int
	forgetting      float32
	banks           []lanes.Bank // for each lanes.Width pairs, the leaders' and any followers'; nil before the first call
}

// NewLattice returns the coder of the lattice predictor. It takes any number of
// blocks side by side: their tracks, one block after another.
func NewLattice(channels, order int, forgetting float32) track.Coder {
	return &latticeCoder{channels: channels, order: order, forgetting: forgetting}
}

func (c *latticeCoder) Clone() track.Coder {
	clone := *c
	clone.banks = slices.Clone(c.banks)
	return &clone
}

func (c *latticeCoder) Encode(tracks []track.Track) error {
	c.run(tracks, (*rank).writeOpenings, (*rank).encode)
	return nil
}

func (c *latticeCoder) Decode(tracks []track.Track) {
	c.run(tracks, (*rank).readOpenings, (*rank).decode)
}

// run deals the tracks to ranks, and codes those a chunk of rows at a time.
func (c *latticeCoder) run(tracks []track.Track, start func(r, leaders *rank), code func(r, leaders *rank, from, to int)) {
	pairsPerBlock, depth := (c.channels+1)/2, min(c.channels, 2)
	pairs := len(tracks) / c.channels * pairsPerBlock
	fresh := c.banks == nil
	if fresh {
		c.banks = make([]lanes.Bank, depth*((pairs+lanes.Width-1)/lanes.Width))
	}
	scratch := rankPool.Get().(*[2]rank)
	defer rankPool.Put(scratch)
	ranks, leaders := scratch[:depth], [2]*rank{nil, &scratch[0]}

	for first := 0; first < pairs; first += lanes.Width {
		for place := range ranks {
			r := &ranks[place]
			r.bank, r.tracks = &c.banks[first/lanes.Width*depth+place], r.tracks[:0]
			for pair := first; pair < min(pairs, first+lanes.Width); pair++ {
				var t *track.Track // stays nil for the partner of an odd last channel
				if channel := pair%pairsPerBlock*2 + place; channel < c.channels {
					t = &tracks[pair/pairsPerBlock*c.channels+channel]
				}
				r.tracks = append(r.tracks, t)
			}
			if fresh {
				r.bank.Reset(len(r.tracks), c.order, c.forgetting)
			}
			r.attach()
			if fresh {
				start(r, leaders[place])
			}
		}
		for from, length := 0, len(tracks[0].Output); from < length; from += chunk {
			for place := range ranks {
				code(&ranks[place], leaders[place], from, min(length, from+chunk))
			}
		}
	}
	for place := range ranks {
		ranks[place].detach()
	}
}

// chunk is how many rows are turned from tracks into lanes at a time. Two
// ranks' rows and banks then fit in the first-level cache.
const chunk = 32

// A rank is a bank and the tracks in its lanes.
type rank struct {
	rows     [chunk]lanes.Row
	bank     *lanes.Bank
	tracks   []*track.Track // nil in a lane that is empty
	encoders [lanes.Width]*bitstream.RangeEncoder
	decoders [lanes.Width]*bitstream.RangeDecoder
	gaps     bool // some lane is empty or has missing samples
	marked   bool // rows may hold Absent marks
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
		r.encoders[lane], r.decoders[lane] = &t.Encoder, &t.Decoder
		r.bank.SetQuantiser(lane, t.Quantiser())
	}
	if r.marked && !r.gaps {
		clear(r.rows[:])
	}
	r.marked = r.gaps
}

// detach keeps the pool from holding on to a signal.
func (r *rank) detach() {
	r.bank = nil
	clear(r.tracks[:cap(r.tracks)])
	clear(r.encoders[:])
	clear(r.decoders[:])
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
		o.write(&t.Encoder, leaders != nil)
		r.start(lane, o)
	}
}

func (r *rank) readOpenings(leaders *rank) {
	for lane, t := range r.tracks {
		if t != nil {
			r.start(lane, readOpening(&t.Decoder, leaders != nil))
		}
	}
}

func (r *rank) start(lane int, o opening) {
	level, spread := o.inSamples(r.tracks[lane].Step)
	r.bank.Start(lane, float64(o.link), level, spread)
}

func (r *rank) encode(leaders *rank, from, to int) {
	rows, encoders := r.load(from, to), r.encoders[:len(r.tracks)]
	for lane, t := range r.tracks {
		if t != nil {
			for i, x := range t.Input[from:to][:len(rows)] {
				rows[i].Input[lane%lanes.Width] = x
			}
		}
	}
	var scales [lanes.Width]int32
	for i := range rows {
		scales = *r.scales(&rows[i], &scales)
		r.bank.Encode(&rows[i], leaders.row(i))
		bitstream.EncodeScaled(encoders, scales[:], rows[i].Index[:])
	}
	for lane, t := range r.tracks {
		if t != nil {
			sent := 0
			for i := range rows {
				if rows[i].Index[lane%lanes.Width] != 0 {
					sent++
				}
			}
			t.Sent += sent
		}
	}
	r.store(from, to)
}

func (r *rank) decode(leaders *rank, from, to int) {
	rows, decoders := r.load(from, to), r.decoders[:len(r.tracks)]
	var scales [lanes.Width]int32
	for i := range rows {
		bitstream.DecodeScaled(decoders, r.scales(&rows[i], &scales)[:], rows[i].Index[:])
		r.bank.Decode(&rows[i], leaders.row(i))
	}
	r.store(from, to)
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

// load returns the rows for a range of samples, with the absent ones marked.
func (r *rank) load(from, to int) []lanes.Row {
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

func (r *rank) store(from, to int) {
	rows := r.rows[:to-from]
	for lane, t := range r.tracks {
		if t != nil {
			output := t.Output[from:to][:len(rows)]
			for i := range rows {
				output[i] = rows[i].Output[lane%lanes.Width]
			}
		}
	}
}
