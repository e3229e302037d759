package main

import (
	"github.com/nutc/nutc/codec/internal/mode/track"
	. "github.com/nutc/nutc/internal/dev/simd"
)

// branch writes the twin of search.go's choose, and moves each winner's state to its lane.
// The four paths of a track are a quad, so that move is one shuffle for each field.
func (v variant) branch() {
	m, c := Param("m"), Param("c")
	var leader Pointer
	if v.follows {
		leader = Param("leader")
	}
	bank, indexes := m.Field("bank"), c.Field("indexes")
	lanes, n := bank.Field("lanes").Int(), Lanes(Float32)
	stepAt := func(at LaneGroup) step { return v.stepAt(at, bank, c, indexes, leader) }

	Comment("each path's fork")
	ForLanes(lanes, n, func(at LaneGroup) { stepAt(at).fork(at.Of(m)) })
	Comment("the cheapest options")
	ForLanes(lanes, n, func(at LaneGroup) { stepAt(at).choose(at.Of(m), at.Of(c), m.Field("bits").Follow()) })
	Comment("their parents' state")
	ForLanes(lanes, n, func(at LaneGroup) {
		s, pick := stepAt(at), Shuffle(Float32, at.Of(c).Load("parent"))
		at.Of(indexes).Store("Scale", pick(s.state.Load("scale")).Or(s.sample.Load("Absent")))
		s.inherit(pick, at, bank)
	})
	Comment("Shaper.Add")
	ForLanes(m.Field("shaped").Int(), n, func(at LaneGroup) { shape(at, m, at.Of(c).Load("parent")) })
}

// fork notes the index below each path's aim, and by how much it and the next one miss.
func (s step) fork(m View) {
	guess := s.predict().Add(halfGrid)
	aim := s.sample.Load("Input").To(Float64).Add(m.Load("pending").To(Float64))
	steps := s.unlessAbsent(aim.Sub(guess).Mul(s.state.Load("PerStep")).Floor())
	s.index.Store(toInteger(steps))
	m.Store("steps", steps.To(Float32))
	for above, index := range []Vector{steps, steps.Add(Const(1))} {
		miss := aim.Sub(s.reconstruct(guess, index.Mul(s.state.Load("Step"))))
		m.Place("misses").At(above).Store(miss.To(Float32).AndNot(s.sample.Load("Absent").As(Float32)))
	}
}

func (s step) choose(m, c View, bitTable Pointer) {
	misses := func(above int) Vector { return m.Place("misses").At(above).Load(m.Len()) }
	costOf := func(option Vector) Vector { return option.And(-1 - Constant("optionMask")).As(Float32) }
	var options [2]Vector
	for above := range options {
		miss := misses(above).Mul(s.state.Load("perStep32"))
		bits := s.bits(bitTable, m.Load("steps").Add(Const(above)))
		cost := miss.Mul(miss).Add(m.Load("cost")).Add(bits.Mul(m.Load("price")))
		cost = cost.Unless(s.sample.Load("Absent"), []Operand{m.Load("cost"), Constant("barred")}[above])
		name := Const(above) * Constant("aboveBit")
		options[above] = sortOptions(costOf(cost.As(Int32)).As(Int32).Or(Pattern{name, name + 1, name + 2, name + 3}))
	}
	winners := options[0].Min(reorder(options[1], 3, 2, 1, 0))
	m.Store("cost", costOf(winners).Sub(costOf(reorder(options[0].Min(options[1]), 0, 0, 0, 0))))

	parent, above := winners.And(Constant("pathMask")), winners.And(Constant("aboveBit")).Greater(Const(0))
	c.Store("parent", parent)
	pick, pick64 := Shuffle(Float32, parent), Shuffle(Float64, parent)
	m.Store("missed", pick(misses(0)).Unless(above, pick(misses(1))))
	s.index.Store(pick64(s.index.Load(m.Len())).Sub(above.To(Uint64)))
	s.state.Store("level", pick64(s.state.Load("level")))
}

// bits is bitTable.of.
func (s step) bits(table Pointer, index Vector) Vector {
	scale, columns := s.state.Load("scale"), Constant("tableMagnitudes")
	octaves := scale.ShiftRight(Const(2)).Sub(Constant("tableScales")/4 - 1).Max(Const(0))
	perOctaves := Fill(Float32, index.Len(), Const(1)).As(Int32).Sub(octaves.ShiftLeft(Const(23))).As(Float32)
	column := index.Abs().Mul(perOctaves).Min(columns - 1).To(Int32)
	entry := scale.Sub(octaves.ShiftLeft(Const(2))).Mul(columns).Add(column)
	return table.Gather(entry).As(Float32).Add(octaves.To(Float32))
}

func sortOptions(o Vector) Vector {
	for _, partners := range [][Quad]Const{{1, 0, 3, 2}, {2, 3, 0, 1}, {0, 2, 1, 3}} {
		larger := make(Pattern, Quad)
		for lane, partner := range partners {
			if partner < Const(lane) {
				larger[lane] = -1
			}
		}
		partner := reorder(o, partners[:]...)
		o = o.Min(partner).Unless(Fill(Int32, o.Len(), larger), o.Max(partner))
	}
	return o
}

func reorder(x Vector, order ...Const) Vector {
	return Shuffle(Int32, Fill(Int32, x.Len(), Pattern(order)))(x)
}

// inherit leaves out the level, which choose has moved, and the scale, which the step that
// follows does not read.
func (s step) inherit(pick func(Vector) Vector, at LaneGroup, bank Pointer) {
	places := []Pointer{s.state.Place("forecast"), s.state.Place("variance")}
	for i := range track.SpreadRates {
		places = append(places, s.state.Place("spread").At(i))
	}
	if s.follows {
		places = append(places, s.state.Place("coupling"), s.state.Place("cross"), s.state.Place("power"))
	}
	for _, p := range places {
		p.Store(pick(p.Load(s.state.Len())))
	}
	eachStage(at, bank, func(stage View) {
		for _, field := range []string{"reflection", "backward", "sum", "difference"} {
			stage.Store(field, pick(stage.Load(field)))
		}
	})
}

func shape(at LaneGroup, beam Pointer, parent Vector) {
	m, pick := at.Of(beam), Shuffle(Float32, parent)
	limit := at.Of(beam.Field("bank")).Load("Step").To(Float32).Mul(Const(track.MissLimit))
	missed := m.Load("missed").Min(limit).Max(limit.Xor(Bits(1 << 31))).Add(Const(track.MissSnap)).Sub(Const(track.MissSnap))

	pending, taps := m.Place("pending").At(0).Variable(), m.Place("taps").At(0).Variable()
	feed := func(later Vector) { pending.Store(later.Sub(missed.Mul(taps.Load(m.Len())))) }
	For(NewInt(track.ShaperTaps-1), 1, func(Int) {
		feed(pick(pending.At(int(Constant("Width"))).Load(m.Len())))
		pending.Advance(1)
		taps.Advance(1)
	})
	feed(Fill(Float32, m.Len(), Const(0)))
}
