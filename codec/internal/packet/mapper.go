package packet

import (
	"slices"

	"github.com/nutc/nutc/codec/internal/grid"
	"github.com/nutc/nutc/codec/internal/mapping"
)

// A mapper chooses the grids of a live sensor stream, from its recent values. A grid
// gives way when a value comes that it cannot hold, or when a review finds that
// another would have been clearly cheaper.
type mapper struct {
	header *Header
	recent [][]float64
	grids  []grid.Grid // nil before the first packet
	frames int64       // so far
	review int64       // when the next one is due
}

const (
	firstReview  = 64   // frames; each wait is three times as long as all before it,
	recentFrames = 4096 // up to four times this, which is how many are kept at least
)

// clone shares the values. Both copies only append, and only one lives on.
func (m *mapper) clone() *mapper {
	if m == nil {
		return nil
	}
	twin := *m
	twin.recent, twin.grids = slices.Clone(m.recent), slices.Clone(m.grids)
	return &twin
}

// place gives p its grids, and reports whether any has changed.
func (m *mapper) place(p *Outgoing) (changed bool) {
	first := m.grids == nil
	if first {
		m.recent, m.grids = make([][]float64, len(p.Sources)), make([]grid.Grid, len(p.Sources))
	}
	m.frames += int64(p.Frames)
	reviewing := m.frames >= m.review
	if reviewing {
		m.review = max(firstReview, m.frames+min(3*m.frames, 4*recentFrames))
	}
	keep := min(recentFrames, m.header.MaxFrames())
	for i := range p.Sources {
		if had := len(m.recent[i]); had > 2*keep {
			m.recent[i] = slices.Clone(m.recent[i][had-keep:])
		}
		m.recent[i] = append(m.recent[i], p.reals(&p.Sources[i])...)

		if misfit := first || !m.holds(p, i); misfit || reviewing {
			if g := m.choose(i); misfit || m.saves(i, g, len(p.Sources)) {
				changed, m.grids[i] = changed || g != m.grids[i], g
			}
		}
		p.Channels[i].Grid = m.grids[i]
	}
	return changed
}

func (m *mapper) holds(p *Outgoing, i int) bool {
	g, values := m.grids[i], p.Sources[i].values
	if twin := i - g.Twin; g.Twin > 0 {
		g.Twin = 0
		return g == m.grids[twin] && sameValues(values, p.Sources[twin].values)
	}
	return m.header.Signal.Encoding == Integer && !g.Calibrated() || mapping.Fits(&g, values, m.header.bound(i))
}

func (m *mapper) choose(i int) grid.Grid {
	if g, ok := twinGrid(i, func(i int) ([]float64, grid.Grid) { return m.recent[i], m.grids[i] }); ok {
		return g
	}
	return mapping.Choose(m.recent[i], m.header.need(i))
}

// saves reports whether a grid is worth starting a block for, in which every channel
// has to learn again.
func (m *mapper) saves(i int, g grid.Grid, channels int) bool {
	if g == m.grids[i] || g.Twin > 0 {
		return g.Twin > 0 && m.grids[i].Twin == 0
	}
	const relearning = 40 // bits a channel, spread over the frames to come
	bound := m.header.bound(i)
	return float64(1.04*mapping.Price(g, m.recent[i], bound))+float64(relearning*channels) < mapping.Price(m.grids[i], m.recent[i], bound)
}
