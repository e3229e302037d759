package lanes

import (
	"math"

	"github.com/nutc/nutc/codec/internal/mode/track"
)

const (
	// Paths is how many sequences of indexes a [Search] keeps.
	Paths = 4
	// Span is the most samples that it takes before it decides.
	Span = 160
)

// A Search is the encoder's delayed-decision search (the M-algorithm) on one track. The
// nearest index is not always the best: another may cost fewer bits, or lead the predictor
// to better guesses. So it follows the sequences of indexes that cost least in squared
// error and bits together. A track with a step of 1 comes out exact.
//
// Nothing here is part of the format. Each path learns as a decoder would, so the winner's
// lattice is the one that the decoder will have. This file is the definition, and a [Beam]
// gives the same results faster.
type Search struct {
	Lattice *Lattice      // is moved past the samples
	Shaper  *track.Shaper // is too, unless it is nil
	Samples []Sample      // get their Index and Output
	Scales  []int32       // gets the scale of each index
	Leader  []Sample      // is nil for a track that follows none
}

type path struct {
	lattice Lattice
	shaper  track.Shaper
	cost    float32 // in squared steps, beyond the cheapest path's
}

// barred is the cost of a path that must not be taken.
const barred = 0x1p100

// An option extends a path by the index just below its aim, or by the one just
// above. It is the bits of its cost as a float32, which sort as integers do, with
// the lowest three replaced by which option it is. So no two are equal.
type option = int32

const (
	pathMask   = Paths - 1
	aboveBit   = Paths
	optionMask = aboveBit | pathMask
)

// A fork is a path's two options.
type fork struct {
	below  int64
	misses [2]float32
}

func (s *Search) run() {
	var trail [Span][Paths]struct {
		Sample
		scale, parent int32
	}
	var generations [2][Paths]path
	paths, next := &generations[0], &generations[1]
	for n := range paths {
		if paths[n] = (path{lattice: *s.Lattice, cost: barred}); s.Shaper != nil {
			paths[n].shaper = *s.Shaper
		}
	}
	paths[0].cost = 0

	for i := range s.Samples {
		var leader *Sample
		if s.Leader != nil {
			leader = &s.Leader[i]
		}
		forks, winners, least := choose(paths, &s.Samples[i], leader)
		for n, o := range winners {
			p, t, parent, above := &next[n], &trail[i][n], o&pathMask, o&aboveBit/aboveBit
			*p = paths[parent]
			p.cost, t.Sample, t.scale, t.parent = costOf(o)-least, s.Samples[i], p.lattice.Scale(&s.Samples[i]), parent
			t.Index = forks[parent].below + int64(above)
			if p.lattice.Decode(&t.Sample, leader); s.Shaper != nil {
				p.shaper.Add(forks[parent].misses[above], float32(p.lattice.Step))
			}
		}
		paths, next = next, paths
	}

	n := int32(0)
	for paths[n].cost > 0 {
		n++
	}
	if *s.Lattice = paths[n].lattice; s.Shaper != nil {
		*s.Shaper = paths[n].shaper
	}
	for i := len(s.Samples) - 1; i >= 0; i-- {
		s.Samples[i], s.Scales[i], n = trail[i][n].Sample, trail[i][n].scale, trail[i][n].parent
	}
}

// choose returns the cheapest of the paths' options for a sample, and the least cost.
func choose(paths *[Paths]path, s, leader *Sample) (forks [Paths]fork, winners [Paths]option, least float32) {
	var options [2][Paths]option
	for n := range paths {
		p, f := &paths[n], &forks[n]
		if s.Absent != 0 {
			options[0][n], options[1][n] = newOption(p.cost, 0, n), newOption(barred, 1, n)
			continue
		}
		l := &p.lattice
		guess, aim := l.predict(leader).total, float64(s.Input)+p.shaper.Feedback()
		steps := math.Floor((aim - guess) * l.PerStep)
		f.below = int64(steps)
		for above := range 2 {
			f.misses[above] = float32(aim - l.Sample(guess, f.below+int64(above)))
			miss := float32(f.misses[above] * l.perStep32)
			bits := indexBits().of(l.scale, float32(steps)+float32(above))
			options[above][n] = newOption(p.cost+float32(miss*miss)+float32(bits*priceOfABit(l.Step)), above, n)
		}
	}

	// Pairing two sorted lists head to tail puts the cheapest half in different pairs.
	sortOptions(&options[0])
	sortOptions(&options[1])
	for n := range winners {
		winners[n] = min(options[0][n], options[1][Paths-1-n])
	}
	return forks, winners, costOf(min(options[0][0], options[1][0]))
}

func newOption(cost float32, above, path int) option {
	return option(math.Float32bits(cost))&^optionMask | option(above*aboveBit|path)
}

func costOf(o option) float32 { return math.Float32frombits(uint32(o &^ optionMask)) }

func sortOptions(o *[Paths]option) {
	for _, pair := range [...][2]int{{0, 1}, {2, 3}, {0, 2}, {1, 3}, {1, 2}} {
		i, j := pair[0], pair[1]
		o[i], o[j] = min(o[i], o[j]), max(o[i], o[j])
	}
}
