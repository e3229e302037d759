package residual

import (
	"slices"
	"sync"

	"github.com/nutc/nutc/codec/internal/mode/residual/lanes"
	"github.com/nutc/nutc/codec/internal/mode/track"
)

// NewSearch is [NewLattice] with an encoder that tries several sequences of indexes
// (see [lanes.Search]) and obeys [track.Track.Shaper]. The format is the same.
func NewSearch(channels, order int, forgetting float32) track.Coder {
	return &latticeCoder{channels: channels, model: lanes.Model{Order: order, Forgetting: forgetting}, searches: true}
}

// leavesChoice reports whether a search is of use, and is safe: only one index
// keeps a bound, and a search is sure to find it only at a step of 1.
func leavesChoice(tracks []track.Track) bool {
	return slices.ContainsFunc(tracks, func(t track.Track) bool { return !t.Bounded }) &&
		!slices.ContainsFunc(tracks, func(t track.Track) bool { return t.Bounded && t.Step > 1 })
}

// A searcher is the memory for searching a few pairs.
type searcher struct {
	beam     lanes.Beam
	searches [lanes.BeamTracks]lanes.Search
	samples  [lanes.BeamTracks][2][lanes.Span]lanes.Sample
	scales   [lanes.BeamTracks][lanes.Span]int32
}

var searcherPool = sync.Pool{New: func() any { return new(searcher) }}

func search(pairs []pair) {
	s := searcherPool.Get().(*searcher)
	defer searcherPool.Put(s)
	for some := range slices.Chunk(pairs, lanes.BeamTracks) {
		for from, length := 0, len(some[0][0].Output); from < length; from += lanes.Span {
			s.encode(some, 0, from, min(lanes.Span, length-from))
			s.encode(some, 1, from, min(lanes.Span, length-from))
		}
	}
	clear(s.searches[:])
}

// encode searches and codes some samples of the pairs' leaders, or of their followers.
func (s *searcher) encode(pairs []pair, place, from, count int) {
	searches := s.searches[:0]
	for n, p := range pairs {
		m, samples := p[place], s.samples[n][place][:count]
		if m.Track == nil {
			continue
		}
		for i := range samples {
			samples[i].Input, samples[i].Absent = m.Input[from+i], m.absent(from+i)
		}
		search := lanes.Search{Lattice: m.lattice, Shaper: m.Shaper, Samples: samples, Scales: s.scales[n][:count]}
		if place == 1 {
			search.Leader = s.samples[n][0][:count]
		}
		searches = append(searches, search)
	}
	if len(searches) == 0 {
		return
	}
	s.beam.Run(searches)
	for n, p := range pairs {
		for i := 0; p[place].Track != nil && i < count; i++ {
			p[place].send(from+i, &s.samples[n][place][i], s.scales[n][i])
		}
	}
}
