package grid

import (
	"maps"
	"math"
	"math/bits"
	"slices"

	"github.com/nutc/nutc/bitstream"
)

// A Remainder tells which value of its cell each sample has, where a grid is
// coarser than the values. So a mode predicts what can be predicted, in integers of
// a useful size, and the rest costs only what it must:
//
//   - the low digits of a true float go as they are;
//   - a count times a gain, or a decimal with an error in its last binary place,
//     is nearly free;
//   - a value that has come before is named by its place in a table, which both
//     ends grow as they go.
//
// It is the state of one channel in one block.
type Remainder struct {
	grid Grid
	room int // for values in the table
	used int

	started   bool
	lastCell  int32
	lastValue float64
	table     map[int32]*[]entry // for each cell, the commonest first

	changed         bitstream.FlagModel
	novel           [2][listClasses]bitstream.FlagModel
	places          [listClasses]bitstream.NumberModel
	offCentre       [16]bitstream.FlagModel
	offsets, nudges bitstream.NumberModel
}

type entry struct {
	value float64
	count uint32
}

const (
	maxList     = 255 // values in one cell
	listClasses = 9   // of a list's length, by its binary digits
)

// NewRemainder returns the state at the start of a block. The table is emptied
// whenever it has so many values that there is no room.
func NewRemainder(g Grid, room int) *Remainder {
	r := &Remainder{grid: g, room: room}
	if g.Listed {
		r.table = map[int32]*[]entry{}
	}
	return r
}

// Clone returns an independent copy.
func (r *Remainder) Clone() *Remainder {
	clone := *r
	clone.table = maps.Clone(r.table)
	for n, list := range r.table {
		clone.table[n] = new(slices.Clone(*list))
	}
	return &clone
}

// Encode returns x's cell and writes the rest. It writes nothing if the grid
// cannot hold x.
func (r *Remainder) Encode(e *bitstream.RangeEncoder, x float64) (n int32, ok bool) {
	if r.started && same(x, r.lastValue) {
		r.changed.Encode(e, false)
		return r.lastCell, true
	}
	at, ok := r.grid.locate(x)
	if !ok {
		return 0, false
	}
	if r.stays(at.cell) {
		r.changed.Encode(e, true)
	}
	list := r.list(at.cell)
	place := 0
	for place < len(list) && !same(list[place].value, x) {
		place++
	}
	if len(list) > 0 {
		r.novelty(at.cell, list).Encode(e, place == len(list))
	}
	switch {
	case place == len(list):
		r.encodeNew(e, at)
	case len(list) > 1:
		r.places[bits.Len(uint(len(list)))].Encode(e, uint64(place))
	}
	r.note(at.cell, x, place)
	return at.cell, true
}

// Decode reads the value of a sample in cell n.
func (r *Remainder) Decode(d *bitstream.RangeDecoder, n int32) (x float64) {
	if r.stays(n) && !r.changed.Decode(d) {
		return r.lastValue
	}
	list := r.list(n)
	place := len(list)
	if len(list) == 0 || r.novelty(n, list).Decode(d) {
		x = r.decodeNew(d, n)
	} else {
		if place = 0; len(list) > 1 {
			place = int(min(r.places[bits.Len(uint(len(list)))].Decode(d), uint64(len(list)-1)))
		}
		x = list[place].value
	}
	r.note(n, x, place)
	return x
}

func same(x, y float64) bool { return math.Float64bits(x) == math.Float64bits(y) }

func (r *Remainder) stays(n int32) bool { return r.started && n == r.lastCell }

func (r *Remainder) list(n int32) []entry {
	if list := r.table[n]; list != nil {
		return *list
	}
	return nil
}

func (r *Remainder) novelty(n int32, list []entry) *bitstream.FlagModel {
	if r.stays(n) {
		return &r.novel[1][bits.Len(uint(len(list)))]
	}
	return &r.novel[0][bits.Len(uint(len(list)))]
}

// note is the mirrored step. A place past the end of the cell's list is a new value.
func (r *Remainder) note(n int32, x float64, place int) {
	if r.started, r.lastCell, r.lastValue = true, n, x; r.table == nil {
		return
	}
	cell := r.table[n]
	if cell == nil {
		cell = new([]entry)
		r.table[n] = cell
	}
	switch place {
	case maxList:
		place--
		(*cell)[place] = entry{value: x}
	case len(*cell):
		*cell = append(*cell, entry{value: x})
		r.used++
	}
	list, seen := *cell, (*cell)[place]
	for seen.count++; place > 0 && list[place-1].count <= seen.count; place-- {
		list[place] = list[place-1]
	}
	if list[place] = seen; r.used >= r.room {
		r.used = 0
		clear(r.table)
	}
}

// A location is a value as a grid with a rest spells it.
type location struct {
	cell           int32
	ordinal, nudge int64
	first          int64  // the cell's first ordinal, if values are Spread
	count          uint64 // and how many it has
}

func (g *Grid) locate(x float64) (at location, ok bool) {
	if !Ordinary(x) {
		return at, false
	}
	at.ordinal = g.Form.Nearest(x)
	written := g.Form.Value(at.ordinal)
	at.nudge = Nudge(x, written)
	if at.cell, ok = g.cell(written); !ok || at.nudge != 0 && !g.Form.Noisy {
		return at, false
	}
	if g.Rest == Spread {
		at.first, at.count = g.ordinals(at.cell)
		return at, uint64(at.ordinal-at.first) < at.count
	}
	return at, true
}

// HoldsExactly reports whether a [Remainder] can encode x.
func (g *Grid) HoldsExactly(x float64) bool {
	_, ok := g.locate(x)
	return ok
}

func (r *Remainder) encodeNew(e *bitstream.RangeEncoder, at location) {
	g := &r.grid
	switch {
	case g.Rest == Centred:
		r.offsets.Encode(e, bitstream.Fold(at.ordinal-g.Form.Nearest(g.centre(int64(at.cell)))))
	case at.count > 1:
		// Round numbers are often commoner than their neighbours.
		middle, place := r.middle(at.cell, at.first, at.count), uint64(at.ordinal-at.first)
		if r.offCentreFor(at.count).Encode(e, place != middle); place > middle {
			encodeBelow(e, place-1, at.count-1)
		} else if place < middle {
			encodeBelow(e, place, at.count-1)
		}
	}
	if g.Form.Noisy {
		r.nudges.Encode(e, bitstream.Fold(at.nudge))
	}
}

func (r *Remainder) decodeNew(d *bitstream.RangeDecoder, n int32) float64 {
	g := &r.grid
	var ordinal int64
	if g.Rest == Centred {
		ordinal = g.Form.Nearest(g.centre(int64(n))) + bitstream.Unfold(r.offsets.Decode(d))
	} else {
		first, count := g.ordinals(n)
		place := r.middle(n, first, count)
		if middle := place; count > 1 && r.offCentreFor(count).Decode(d) {
			if place = decodeBelow(d, count-1); place >= middle {
				place++
			}
		}
		ordinal = first + int64(place)
	}
	if g.Form.Noisy {
		return Nudged(g.Form.Value(ordinal), bitstream.Unfold(r.nudges.Decode(d)))
	}
	return g.Form.Value(ordinal)
}

// middle returns the place of a cell's own value among its ordinals.
func (r *Remainder) middle(n int32, first int64, count uint64) uint64 {
	return min(uint64(r.grid.Form.Nearest(r.grid.centre(int64(n)))-first), count-1)
}

func (r *Remainder) offCentreFor(count uint64) *bitstream.FlagModel {
	return &r.offCentre[min(bits.Len64(count), len(r.offCentre))-1]
}
