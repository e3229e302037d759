package best

import (
	"math"
	"sync"

	"github.com/nutc/nutc/codec/internal/mode/track"
)

// decisionDelay is the least number of later samples that a choice of index
// has seen, except at the end of a call.
const decisionDelay = 32

// A beam is the encoder's delayed-decision search (the M-algorithm). It keeps the
// few sequences of indexes that cost least in bits and error together. Each has
// its own model, so the cost includes what a choice does to
// later predictions. Nothing here is part of the format.
type beam struct {
	paths   []path                                // the cheapest first
	choices [maxPaths]choice                      // of each path, for the sample at hand
	options [2 * maxPaths]option                  // the cheapest first
	kept    int                                   // how many of those go on
	settled int                                   // how many samples have been put out
	trace   [2 * decisionDelay][maxPaths]decision // a ring, by sample and path

	// This is the memory of the paths. Each pair is for even and odd samples.
	generations [2][maxPaths]path
	shapers     [2][maxPaths]track.Shaper
	models      [maxPaths]model
	covariances [maxPaths]covariances
	spare       []*model
}

type path struct {
	model  *model
	shaper *track.Shaper // nil if the noise is to be flat
	cost   float64       // in bits
}

// A decision is what it takes to write an option out once it has won.
type decision struct {
	symbol
	parent   int
	smoothed float64 // the sample smoothingLag earlier
}

// beams saves allocating the spare models for every short call.
var beams = sync.Pool{New: func() any { return new(beam) }}

// newBeam starts a search from a model, which it leaves alone until the end of the track.
func newBeam(from *model, shaper *track.Shaper) *beam {
	b := beams.Get().(*beam)
	b.settled, b.spare = 0, b.spare[:0]
	for k := range b.models {
		m, c := &b.models[k], &b.covariances[k]
		if m.profile != from.profile || m.side != from.side {
			m.start(from.profile, from.side)
			c.layOut(m.fits)
		}
		c.users, c.next = 0, &b.covariances[(k+1)%len(b.covariances)]
		b.spare = append(b.spare, m)
	}
	first := b.take(&b.covariances[0])
	first.copyFrom(from)
	b.paths = append(b.generations[1][:0], path{model: first, shaper: shaper})
	return b
}

// search takes some samples of a track of which only the squared error counts, and
// appends the symbols that are then settled. After the last, b is not to be used again.
func (b *beam) search(p *pass, from, to int, symbols []symbol) []symbol {
	for i := from; i < to; i++ {
		b.propose(p, i)
		b.extend(p, i)
		if i+1-b.settled == len(b.trace) {
			symbols = b.settle(p, b.settled+decisionDelay, i, symbols)
		}
	}
	if to == len(p.Output) {
		symbols = b.settle(p, to, to-1, symbols)
		p.channel.model.copyFrom(b.paths[0].model)
		if p.Shaper != nil {
			*p.Shaper = *b.paths[0].shaper
		}
		beams.Put(b)
	}
	return symbols
}

// take returns a spare model, as one more user of some covariances.
func (b *beam) take(c *covariances) *model {
	m := b.spare[len(b.spare)-1]
	b.spare, m.covariances = b.spare[:len(b.spare)-1], c
	c.users++
	return m
}

// extend makes the options that were kept the new paths. A path's last child takes over
// its model, so a model is copied only where a path forks.
func (b *beam) extend(p *pass, i int) {
	parents, options := b.paths, b.options[:b.kept]
	b.paths = b.generations[i&1][:b.kept]
	var children [maxPaths]int
	for _, o := range options {
		children[o.parent()]++
	}
	for k := range parents {
		if children[k] == 0 {
			b.spare = append(b.spare, parents[k].model)
			parents[k].model.covariances.users--
		}
	}
	for k, o := range options {
		parent, c := &parents[o.parent()], &b.choices[o.parent()]
		m, shaper, outcome := parent.model, parent.shaper, c.outcome(o.point())
		if children[o.parent()]--; children[o.parent()] > 0 {
			m.prepare(&p.grid)
			m = b.take(m.covariances)
			m.follow(parent.model)
		}
		m.update(&p.grid, outcome, p.Known(i))
		if shaper != nil {
			shaper = &b.shapers[i&1][k]
			*shaper = *parent.shaper
			shaper.Add(float32(c.miss[o.point()]), float32(p.grid.step))
		}
		child, d := &b.paths[k], b.decision(i, k)
		child.model, child.shaper, child.cost = m, shaper, b.cost(o)-b.cost(options[0])
		d.parent, d.index, d.bell, d.smoothed = o.parent(), outcome.index, m.forecast.bell, m.past()[smoothingLag]
	}
}

// settle puts out the best path's symbols and samples up to `to`, when the paths
// have reached sample `newest`. It drops the paths that disagree.
func (b *beam) settle(p *pass, to, newest int, symbols []symbol) []symbol {
	from := b.settled
	b.settled = to
	winner := b.ancestor(0, newest, to-1)
	for k := range b.paths {
		if b.ancestor(k, newest, to-1) != winner {
			b.paths[k].cost = math.Inf(1)
		}
	}
	var chosen [len(b.trace)]*decision
	for i := to - 1; i >= from; i-- {
		chosen[i-from] = b.decision(i, winner)
		winner = chosen[i-from].parent
	}
	for i := from; i < to; i++ {
		d := chosen[i-from]
		if p.Known(i) {
			symbols = append(symbols, d.symbol)
		}
		if i >= smoothingLag {
			p.Output[i-smoothingLag] = p.grid.sample(d.smoothed)
		}
	}
	return symbols
}

// ancestor returns the path at an earlier sample that a path descends from.
func (b *beam) ancestor(path, at, earlier int) int {
	for ; at > earlier; at-- {
		path = b.decision(at, path).parent
	}
	return path
}

func (b *beam) decision(sample, path int) *decision {
	return &b.trace[uint(sample)%uint(len(b.trace))][path]
}
