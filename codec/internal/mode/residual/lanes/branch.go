package lanes

import (
	"math"
	"sync"

	"github.com/nutc/nutc/bitstream"
	"github.com/nutc/nutc/codec/internal/mode/track"
	"github.com/nutc/nutc/codec/internal/portable"
)

// An option extends a path by the index just below its aim, or by the one just
// above. It is the bits of its cost as a float32, which sort as integers do, with
// the lowest three replaced by which option it is. So no two are equal.
type option = int32

const (
	pathMask   = Paths - 1
	aboveBit   = Paths
	optionMask = aboveBit | pathMask
)

// branchScalar replaces each track's paths by the cheapest of their options, and
// puts their indexes in the row. It is the definition of its twin in gen/.
func (m *Beam) branchScalar(c *choice, leader *Row) {
	b := &m.bank
	var missed [Width]float32
	for first := 0; first < b.active; first += Paths {
		var options [2][Paths]option
		var misses [2][Paths]float32
		var below [Paths]int64
		for path := range Paths {
			lane := first + path
			if m.row.Absent[lane] != 0 {
				options[0][path], options[1][path] = newOption(m.cost[lane], 0, path), newOption(barred, 1, path)
				continue
			}
			q, guess := b.predict(lane, leader)
			aim := float64(m.row.Input[lane]) + float64(m.pending[0][lane])
			steps := math.Floor((aim - guess.total) * q.PerStep)
			below[path] = int64(steps)
			for above := range 2 {
				misses[above][path] = float32(aim - q.Sample(guess.total, below[path]+int64(above)))
				miss := float32(misses[above][path] * b.perStep32[lane])
				bits := m.bits.of(b.Scale[lane], float32(steps)+float32(above))
				options[above][path] = newOption(m.cost[lane]+float32(miss*miss)+float32(bits*m.price[lane]), above, path)
			}
		}

		// Pairing two sorted lists head to tail puts the cheapest half in different pairs.
		sortOptions(&options[0])
		sortOptions(&options[1])
		least := costOf(min(options[0][0], options[1][0]))
		for path := range Paths {
			lane, o := first+path, min(options[0][path], options[1][Paths-1-path])
			parent, above := o&pathMask, o&aboveBit/aboveBit
			m.cost[lane], missed[lane] = costOf(o)-least, misses[above][parent]
			c.parent[lane], c.index[lane] = int32(first)+parent, below[parent]+int64(above)
		}
	}
	m.row.Index = c.index
	b.pickState(&c.parent)
	if m.shapes {
		m.shape(c, &missed)
	}
}

// shape is track.Shaper.Add on every path.
func (m *Beam) shape(c *choice, missed *[Width]float32) {
	old := m.pending
	for lane, parent := range c.parent[:m.bank.active] {
		var s track.Shaper
		for tap := range track.ShaperTaps {
			s.Taps[tap], s.Pending[tap] = m.taps[tap][lane], old[tap][parent]
		}
		s.Add(missed[lane], float32(m.bank.step[lane]))
		for tap, pending := range s.Pending {
			m.pending[tap][lane] = pending
		}
	}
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

// A bitTable holds the bits that an index takes, by its scale and magnitude.
type bitTable [tableScales][tableMagnitudes]float32

const (
	scalesPerOctave = 4
	tableScales     = 13 * scalesPerOctave // up to a mean magnitude of 8
	tableMagnitudes = 64
)

// of prices an index. Each octave beyond the table halves it and costs a bit.
func (t *bitTable) of(scale int32, index float32) float32 {
	octaves := max(0, scale/scalesPerOctave-(tableScales/scalesPerOctave-1))
	magnitude := float32(math.Abs(float64(index))) / float32(int64(1)<<octaves)
	return t[scale-octaves*scalesPerOctave][int32(min(magnitude, tableMagnitudes-1))] + float32(octaves)
}

var indexBits = sync.OnceValue(func() *bitTable {
	t := new(bitTable)
	for scale := range t {
		for magnitude := range t[scale] {
			t[scale][magnitude] = float32(-portable.Log2(bitstream.ScaledChance(int32(scale), int64(magnitude))))
		}
	}
	return t
})
