package packet

import (
	"slices"

	"github.com/nutc/nutc/codec/internal/grid"
)

// A Blocker decides where the blocks of a live stream start, and their grids.
type Blocker struct {
	header *Header
	left   int // frames until a new block is due
	// A block's grids must suit values that are yet to come. They are fitted to
	// the recent past: this block and the one before.
	recent, current []grid.Extent
	mapper          *mapper // which does that instead in a sensor stream with a bound
	memory          *memory
	highest         []float64 // of each column so far, or NaN once it has fallen
}

// NewBlocker returns the Blocker for the start of a stream.
func NewBlocker(h *Header) *Blocker {
	b := &Blocker{header: h}
	if h.maps() {
		b.mapper = &mapper{header: h}
	} else if !h.hasFixedGrid() {
		b.recent, b.current = make([]grid.Extent, h.Tracks()), make([]grid.Extent, h.Tracks())
	}
	return b
}

// Clone returns an independent copy.
func (b *Blocker) Clone() *Blocker {
	return &Blocker{
		header: b.header, left: b.left, recent: slices.Clone(b.recent), current: slices.Clone(b.current),
		mapper: b.mapper.clone(), memory: b.memory.clone(), highest: slices.Clone(b.highest),
	}
}

// End makes a new block due.
func (b *Blocker) End() { b.left = 0 }

// Place decides whether p, which follows s, starts a block, and analyses it. A
// block ends when it is due, or early if values have come that its grids cannot hold.
func (b *Blocker) Place(p *Outgoing, s *State) {
	p.Opens = s.frames == 0 || b.left <= 0
	if b.left <= 0 {
		b.left, b.recent, b.current = b.header.BlockFrames, b.current, b.recent
		clear(b.current)
	}
	if b.left -= p.Frames; b.mapper != nil {
		p.Opens = b.mapper.place(p) || p.Opens
	} else {
		b.fitGrids(p, s)
	}
	if p.Opens && p.Coding.Sensor {
		b.memory = new(memory)
	}
	p.memory = b.memory
	b.noteFalls(p)
	if p.noteCoder = s.notes; !p.Opens && len(p.notes) > 0 {
		p.noteCoder = s.notes.Clone() // s stays as it is until the packet is sent
	}
	p.Analyse()
}

func (b *Blocker) fitGrids(p *Outgoing, s *State) {
	h := b.header
	for i := range b.recent {
		b.recent[i].Add(p.Sources[i].values, h.Signal.Encoding == Table)
		b.current[i].Add(p.Sources[i].values, h.Signal.Encoding == Table)
		p.Opens = p.Opens || !s.grids[i].Holds(&b.recent[i], h.gridRules())
	}
	for i := range p.Channels {
		switch c := &p.Channels[i]; {
		case !p.Opens:
			c.Grid = s.grids[i]
		case h.hasFixedGrid():
			c.Grid = h.fixedGrid()
		default:
			c.Grid = b.recent[i].Fit(h.gridRules())
		}
	}
}
