package residual

import (
	"slices"
	"sync"

	"github.com/nutc/nutc/codec/internal/mode/residual/lanes"
	"github.com/nutc/nutc/codec/internal/mode/track"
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
	searches        bool
	banks           []lanes.Bank  // for each lanes.Width pairs, the leaders' and any followers'; nil before the first call
	borrowed        *[]lanes.Bank // the same, as bankPool holds them
}

// NewLattice returns the coder of the lattice predictor. It takes any number of
// blocks side by side: their tracks, one block after another.
func NewLattice(channels, order int, forgetting float32) track.Coder {
	return &latticeCoder{channels: channels, order: order, forgetting: forgetting}
}

var bankPool = sync.Pool{New: func() any { return new([]lanes.Bank) }}

// borrowBanks gives c so many banks, in no defined state.
func (c *latticeCoder) borrowBanks(n int) {
	c.borrowed = bankPool.Get().(*[]lanes.Bank)
	*c.borrowed = slices.Grow((*c.borrowed)[:0], n)[:n]
	c.banks = *c.borrowed
}

// Release is for [track.Release].
func (c *latticeCoder) Release() {
	if c.borrowed != nil {
		bankPool.Put(c.borrowed)
		c.banks, c.borrowed = nil, nil
	}
}

func (c *latticeCoder) Clone() track.Coder {
	clone := *c
	if c.banks != nil {
		clone.borrowBanks(len(c.banks))
		copy(clone.banks, c.banks)
	}
	return &clone
}

func (c *latticeCoder) Encode(tracks []track.Track) error {
	if c.searches && leavesChoice(tracks) {
		c.run(tracks, lanes.Span, (*rank).writeOpenings, (*rank).search)
	} else {
		c.run(tracks, lanes.Chunk, (*rank).writeOpenings, (*rank).encode)
	}
	return nil
}

func (c *latticeCoder) Decode(tracks []track.Track) {
	c.run(tracks, lanes.Chunk, (*rank).readOpenings, (*rank).decode)
}

// run deals the tracks to ranks, and codes those so many rows at a time.
func (c *latticeCoder) run(tracks []track.Track, rows int, start func(r, leaders *rank), code func(r, leaders *rank, from, to int)) {
	pairsPerBlock, depth := (c.channels+1)/2, min(c.channels, 2)
	pairs := len(tracks) / c.channels * pairsPerBlock
	fresh := c.banks == nil
	if fresh {
		c.borrowBanks(depth * ((pairs + lanes.Width - 1) / lanes.Width))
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
		for from, length := 0, len(tracks[0].Output); from < length; from += rows {
			for place := range ranks {
				code(&ranks[place], leaders[place], from, min(length, from+rows))
			}
		}
		for place := range ranks {
			ranks[place].detach()
		}
	}
}
