package residual

import (
	"slices"
	"sync"

	"github.com/nutc/nutc/codec/internal/mode/residual/lanes"
	"github.com/nutc/nutc/codec/internal/mode/track"
	"github.com/nutc/nutc/internal/entropy"
)

// BlocksAtOnce returns how many blocks of the given channels fill the lanes.
func BlocksAtOnce(channels int) int {
	blocks := 1
	for blocks*((channels+1)/2)%lanes.Width != 0 {
		blocks *= 2
	}
	return blocks
}

type latticeCoder struct {
	channels int
	model    lanes.Model
	searches bool
	started  bool
	state    *state
}

type state struct {
	lattices []lanes.Lattice // one for each track
	pairs    []pair          // of the call in hand
}

// Channels pair up, 0 with 1, 2 with 3 and so on. The first of a pair leads and the second
// follows. An odd last channel has a follower whose track is nil.
type pair [2]member

type member struct {
	*track.Track
	lattice *lanes.Lattice
}

func (m member) encoder() *entropy.Encoder { return (*entropy.Encoder)(&m.Encoder) }
func (m member) decoder() *entropy.Decoder { return (*entropy.Decoder)(&m.Decoder) }

// absent returns sample i's [lanes.Sample.Absent].
func (m member) absent(i int) int32 {
	if m.Known(i) {
		return 0
	}
	return -1
}

// NewLattice returns the coder of the lattice predictor. It takes any number of
// blocks side by side: their tracks, one block after another.
func NewLattice(channels, order int, forgetting float32) track.Coder {
	return &latticeCoder{channels: channels, model: lanes.Model{Order: order, Forgetting: forgetting}}
}

var statePool = sync.Pool{New: func() any { return new(state) }}

// Release is for [track.Release].
func (c *latticeCoder) Release() {
	if c.state != nil {
		statePool.Put(c.state)
		c.state, c.started = nil, false
	}
}

func (c *latticeCoder) Clone() track.Coder {
	clone := new(latticeCoder)
	clone.Assign(c)
	return clone
}

// Reset goes back to the start of a block, and keeps c's memory.
func (c *latticeCoder) Reset() { c.started = false }

// Assign makes c a copy of another coder of its kind, and keeps c's memory.
func (c *latticeCoder) Assign(from track.Coder) {
	own, other := c.state, from.(*latticeCoder)
	*c = *other
	if c.state = own; c.started {
		copy(c.reserve(len(other.state.lattices)), other.state.lattices)
	}
}

// reserve gives c so many lattices, in no defined state.
func (c *latticeCoder) reserve(n int) []lanes.Lattice {
	if c.state == nil {
		c.state = statePool.Get().(*state)
	}
	c.state.lattices = slices.Grow(c.state.lattices[:0], n)[:n]
	return c.state.lattices
}

func (c *latticeCoder) Encode(tracks []track.Track) error {
	pairs := c.pairUp(tracks, writeOpening)
	if c.searches && leavesChoice(tracks) {
		search(pairs)
	} else {
		deal(pairs, pair.encode, (*ranks).encode)
	}
	clear(pairs) // so that the pool does not hold on to a signal
	return nil
}

func (c *latticeCoder) Decode(tracks []track.Track) {
	pairs := c.pairUp(tracks, func(t, leader *track.Track) opening { return readOpening(t, leader != nil) })
	deal(pairs, pair.decode, (*ranks).decode)
	clear(pairs)
}

func writeOpening(t, leader *track.Track) opening {
	o := open(t, leader)
	o.write(t, leader != nil)
	return o
}

// pairUp gives each track its lattice, which starts from an opening in the first call.
func (c *latticeCoder) pairUp(tracks []track.Track, opening func(t, leader *track.Track) opening) []pair {
	fresh := !c.started
	if fresh {
		c.reserve(len(tracks))
		c.started, c.model.Staggered = true, tracks[0].Short
	}
	pairs := c.state.pairs[:0]
	for i := range tracks {
		t, lattice, place := &tracks[i], &c.state.lattices[i], i%c.channels%2
		if place == 0 {
			pairs = append(pairs, pair{})
		}
		p := &pairs[len(pairs)-1]
		if fresh {
			o := opening(t, p[0].Track)
			level, spread := o.inSamples(t.Step)
			lattice.Start(c.model, t.Quantiser(), float64(o.link), level, spread)
		} else {
			lattice.SetQuantiser(t.Quantiser())
		}
		p[place] = member{t, lattice}
	}
	c.state.pairs = pairs
	return pairs
}

// deal codes pairs side by side, or one at a time if filling a bank would not pay.
func deal(pairs []pair, alone func(pair), together func(*ranks, []pair)) {
	const fewestSamples = 64
	for some := range slices.Chunk(pairs, lanes.Width) {
		if !lanes.Vectorised || len(some) == 1 || len(some)*len(some[0][0].Output) < fewestSamples {
			for _, p := range some {
				alone(p)
			}
			continue
		}
		r := ranksPool.Get().(*ranks)
		together(r, some)
		ranksPool.Put(r)
	}
}
