package residual

import (
	"slices"
	"sync"

	"github.com/nutc/nutc/bitstream"
	"github.com/nutc/nutc/codec/internal/mode/residual/lanes"
	"github.com/nutc/nutc/codec/internal/mode/track"
)

// NewSearch is [NewLattice] with an encoder that tries several sequences of indexes
// (see [lanes.Beam]) and obeys [track.Track.Shaper]. The format is the same.
func NewSearch(channels, order int, forgetting float32) track.Coder {
	return &latticeCoder{channels: channels, order: order, forgetting: forgetting, searches: true}
}

// leavesChoice reports whether a search is of use, and is safe: only one index
// keeps a bound, and a beam is sure to find it only at a step of 1.
func leavesChoice(tracks []track.Track) bool {
	return slices.ContainsFunc(tracks, func(t track.Track) bool { return !t.Bounded }) &&
		!slices.ContainsFunc(tracks, func(t track.Track) bool { return t.Bounded && t.Step > 1 })
}

var beamPool = sync.Pool{New: func() any { return new(lanes.Beam) }}

// search has a beam choose the indexes of some rows, and then codes them. The bank
// takes them just as the decoder's will, so the search cannot break the mirror.
func (r *rank) search(leaders *rank, from, to int) {
	rows, encoders := r.mark(from, to), r.encoders[:len(r.tracks)]
	for at := 0; at < len(rows); at += lanes.Chunk {
		r.inputs.Load(rows[at:min(len(rows), at+lanes.Chunk)], from+at)
	}
	r.choose(rows, leaders)
	var scales [lanes.Width]int32
	for i := range rows {
		bitstream.EncodeScaled(encoders, r.scales(&rows[i], &scales)[:], rows[i].Index[:])
		r.bank.Decode(&rows[i], leaders.row(i))
		for lane, index := range rows[i].Index[:len(encoders)] {
			r.bank.Unsent[lane] += 1 - min(abs(index), 1)
		}
	}
	for at := 0; at < len(rows); at += lanes.Chunk {
		r.outputs.Store(rows[at:min(len(rows), at+lanes.Chunk)], from+at)
	}
}

func (r *rank) choose(rows []lanes.Row, leaders *rank) {
	beam := beamPool.Get().(*lanes.Beam)
	defer beamPool.Put(beam)
	var leading []lanes.Row
	if leaders != nil {
		leading = leaders.rows[:]
	}
	var shapers [lanes.Width]*track.Shaper
	for lane, t := range r.tracks {
		if t != nil {
			shapers[lane] = t.Shaper
		}
	}
	for first := 0; first < len(r.tracks); first += lanes.BeamTracks {
		beam.Search(r.bank, first, shapers[first:min(len(r.tracks), first+lanes.BeamTracks)], rows, leading)
	}
}
