package best

import (
	"math"
	"sync"

	"github.com/nutc/nutc/codec/internal/mode/track"
)

const (
	// decisionDelay is the least number of later samples that a choice of index
	// has seen, except at the end of a call.
	decisionDelay = 32
	// bitWorth is the squared error, in steps, that is worth one bit.
	bitWorth = 0.12
)

// A beam is the encoder's delayed-decision search (the M-algorithm). It keeps the
// few sequences of indexes that cost least in bits and error together. Each has
// its own copy of the whole model, so the cost includes what a choice does to
// later predictions. Nothing here is part of the format.
type beam struct {
	paths   []path // the cheapest first
	parents []path
	spare   []*model
	options []option
	trace   [2 * decisionDelay][maxPaths]decision // a ring, by sample and path
	models  [maxPaths]model
	shapers [2][maxPaths]track.Shaper // for even and odd samples
}

type path struct {
	model  *model
	shaper *track.Shaper // nil if the noise is to be flat
	cost   float64       // in bits
}

// An option is a way to extend a path by one sample.
type option struct {
	parent int
	index  int64
	cost   float64
	miss   float64
}

// A decision is what it takes to write an option out once it has won.
type decision struct {
	option
	bell     bell
	smoothed int32 // the output smoothingLag samples earlier
}

// beams saves allocating the spare models for every short call.
var beams = sync.Pool{New: func() any { return new(beam) }}

// search encodes a track of which only the squared error counts.
func (p *pass) search() {
	b := beams.Get().(*beam)
	defer beams.Put(b)
	b.start(p.model, p.Shaper)
	written := 0
	for i := range p.Output {
		b.propose(p, i)
		b.extend(p, i)
		if i+1-written == len(b.trace) {
			b.settle(p, written, written+decisionDelay, i)
			written += decisionDelay
		}
	}
	b.settle(p, written, len(p.Output), len(p.Output)-1)
	p.model.copyFrom(b.paths[0].model)
	if p.Shaper != nil {
		*p.Shaper = *b.paths[0].shaper
	}
}

func (b *beam) start(from *model, shaper *track.Shaper) {
	b.models[0].copyFrom(from)
	b.paths, b.spare = append(b.paths[:0], path{model: &b.models[0], shaper: shaper}), b.spare[:0]
	for k := 1; k < len(b.models); k++ {
		b.spare = append(b.spare, &b.models[k])
	}
}

// propose finds the best options for sample i, among the points just below and
// just above it on each path's grid.
func (b *beam) propose(p *pass, i int) {
	g := &p.grid
	perSquare := 1 / (bitWorth * g.freedom * g.step * g.step)
	b.options = b.options[:0]
	for parent, path := range b.paths {
		m := path.model
		p.neighbours.read(m.sideInputs(), i)
		m.predict(g)
		if !p.Known(i) {
			b.offer(option{parent: parent, cost: path.cost})
			continue
		}
		f, aim := m.forecast, float64(p.Input[i])+path.shaper.Feedback()
		below := int64(math.Floor(g.position(f, aim)))
		for index := below; index <= below+1; index++ {
			miss := aim - g.level - f.value - g.centroid(f, g.point(f, index)-f.value)
			b.offer(option{parent, index, path.cost + float64(miss*miss*perSquare) - log2(f.bell.chance(index)), miss})
		}
	}
	b.prune(p.model.profile)
}

// prune drops the options that are too many or too far behind. The margin widens
// where nearly every index is 0, since any other is then dear and slow to pay off.
func (b *beam) prune(p *profile) {
	margin := p.margin + min(16, b.paths[0].model.forecast.bell.sharpness)
	keep := min(len(b.options), p.paths)
	for b.options[keep-1].cost > b.options[0].cost+margin {
		keep--
	}
	b.options = b.options[:keep]
}

// offer adds an option, keeping the cheapest first.
func (b *beam) offer(o option) {
	b.options = append(b.options, o)
	for at := len(b.options) - 1; at > 0 && o.cost < b.options[at-1].cost; at-- {
		b.options[at], b.options[at-1] = b.options[at-1], o
	}
}

// extend makes the options the new paths. A path's last child takes over its
// model, so a model is copied only where a path forks.
func (b *beam) extend(p *pass, i int) {
	b.parents, b.paths = b.paths, b.parents[:0]
	var children [maxPaths]int
	for _, o := range b.options {
		children[o.parent]++
	}
	for k, parent := range b.parents {
		if children[k] == 0 {
			b.spare = append(b.spare, parent.model)
		}
	}
	for k, o := range b.options {
		m := b.parents[o.parent].model
		if children[o.parent]--; children[o.parent] > 0 {
			fork := b.spare[len(b.spare)-1]
			b.spare = b.spare[:len(b.spare)-1]
			fork.copyFrom(m)
			m = fork
		}
		m.update(&p.grid, o.index, p.Known(i))
		shaper := b.parents[o.parent].shaper
		if shaper != nil {
			b.shapers[i%2][k] = *shaper
			shaper = &b.shapers[i%2][k]
			shaper.Add(float32(o.miss), float32(p.grid.step))
		}
		b.paths = append(b.paths, path{m, shaper, o.cost - b.options[0].cost})
		*b.decision(i, k) = decision{o, m.forecast.bell, p.grid.sample(m.past()[smoothingLag])}
	}
}

// settle writes the best path's samples from `from` up to `to`, when the paths
// have reached sample `newest`. It drops the paths that disagree.
func (b *beam) settle(p *pass, from, to, newest int) {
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
			p.codeIndex(d.index, d.bell)
		}
		if i >= smoothingLag {
			p.Output[i-smoothingLag] = d.smoothed
		}
	}
}

// ancestor returns the path at an earlier sample that a path descends from.
func (b *beam) ancestor(path, at, earlier int) int {
	for ; at > earlier; at-- {
		path = b.decision(at, path).parent
	}
	return path
}

func (b *beam) decision(sample, path int) *decision { return &b.trace[sample%len(b.trace)][path] }
