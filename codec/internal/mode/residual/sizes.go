package residual

import (
	"slices"
	"sync"

	"github.com/nutc/nutc/codec/internal/mode/residual/lanes"
	"github.com/nutc/nutc/codec/internal/mode/track"
)

// SizesAtOnce returns how many forgetting factors [Sizes] can try on so many tracks in about
// the time of one.
func SizesAtOnce(tracks int) int {
	if !lanes.Vectorised {
		return 1
	}
	return max(1, lanes.Width/tracks)
}

// A trial is a copy of some tracks for each forgetting factor, with streams of their own.
type trial struct {
	tracks  []track.Track
	streams []track.Stream
}

var trialPool = sync.Pool{New: func() any { return new(trial) }}

// Sizes sets the bytes that some tracks take, each as a block of its own, with each of some
// forgetting factors. It overwrites their Output.
func Sizes(sizes []int, tracks []track.Track, order int, forgettings []float64) {
	tr, total := trialPool.Get().(*trial), len(tracks)*len(forgettings)
	defer trialPool.Put(tr)
	tr.tracks, tr.streams = slices.Grow(tr.tracks[:0], total)[:total], slices.Grow(tr.streams[:0], total)[:total]
	defer clear(tr.tracks)
	for i := range tr.tracks {
		tr.tracks[i] = tracks[i%len(tracks)]
		tr.tracks[i].Stream = &tr.streams[i]
		tr.tracks[i].Encoder.Reset()
	}

	c := latticeCoder{channels: 1, model: lanes.Model{Order: order}}
	defer c.Release()
	pairs := c.pairUp(tr.tracks, writeOpening)
	defer clear(pairs)
	for i, p := range pairs {
		p[0].lattice.Forgetting = float32(forgettings[i/len(tracks)])
	}
	deal(pairs, pair.encode, (*ranks).encode)
	clear(sizes)
	for i := range tr.streams {
		sizes[i/len(tracks)] += len(tr.streams[i].Encoder.Finish())
	}
}
