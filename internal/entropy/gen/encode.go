package main

import . "github.com/nutc/nutc/internal/dev/simd"

// An encoder is some lanes of Encoders, held in registers from row to row.
type encoder struct{ low, span Vector }

func encode() {
	group, tables, rows := Param("group"), Param("tables"), Param("rows")
	ForLanes(Arg("lanes").Int(), Lanes(Uint32), func(at LaneGroup) {
		g, row, words := at.Of(group), at.Of(rows), at.Of(group.Field("words").At(0))
		zero := Fill(Uint64, g.Len(), Const(0))
		g.Store("due", zero)
		g.Store("carry", zero)
		g.Store("Zeros", zero.To(Int32))
		g.Store("unusual", zero.To(Int32))
		e := encoder{g.Load("low").Variable(), g.Load("span").Variable()}
		For(Len("rows"), 1, func(Int) {
			e.encodeRow(g, tables, row, words)
			row.Advance()
			words.Advance()
		})
		g.Store("low", e.low)
		g.Store("span", e.span)
	})
}

func (e encoder) encodeRow(g View, tables Pointer, row, words View) {
	value := row.Load("Value")
	tooLarge := value.Add(Const(1 << 30)).ShiftRight(Const(31)).To(Int32)
	value = value.To(Int32)
	g.Store("Zeros", g.Load("Zeros").Sub(value.Equal(Const(0))))

	low := lowBitsOf(row.Load("Scale")).As(Int32)
	unit := Fill(Int32, g.Len(), Const(1)).ShiftLeft(low)
	high := value.Add(unit.ShiftRight(Const(1))).ShiftRight(low)
	symbol := high.Add(high).Xor(high.ShiftRight(Const(31))).As(Uint32).Min(Const(255))
	start, size, escapes := unpack(tables.At(0).Field("slots").Gather(tableOf(tables, row.Load("Scale")).Add(symbol)))
	unusual := tooLarge.Or(escapes).Or(size.Equal(Const(0)).As(Int32)).Or(low.Greater(Constant("totalBits")))
	g.Store("unusual", unusual.Or(g.Load("unusual")))
	bits := value.And(unit.Sub(Const(1))).As(Uint32)

	slot := e.span.ShiftRight(Constant("totalBits"))
	word, due := e.narrow(g, times(slot, start), times(slot, size))
	words.Store("", word)
	g.Store("due", g.Load("due").ShiftLeft(Const(1)).Sub(due))

	If(low.Any(), func() {
		slot := e.span.ShiftRight(low.As(Uint32).To(Uint64))
		word, due := e.narrow(g, times(slot, bits), slot)
		words.Store("", words.Load().Unless(due, word))
		g.Store("due", g.Load("due").Sub(due))
	})
}

// narrow is Encoder.narrow. It returns each lane's top word with its carry, and which are due.
func (e encoder) narrow(g View, start, span Vector) (word, due Vector) {
	low := start.Add(e.low)
	carry := e.low.Greater(low).And(Bits(1 << 32)).Or(g.Load("carry"))
	due = span.ShiftRight(Constant("wordBits")).Equal(Const(0))
	g.Store("carry", carry.AndNot(due))
	word = low.ShiftRight(Constant("wordBits")).Or(carry)

	shift := due.And(Constant("wordBits"))
	e.low.Set(low.ShiftLeft(shift))
	e.span.Set(span.ShiftLeft(shift))
	return word, due
}
