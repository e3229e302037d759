package main

import . "github.com/nutc/nutc/internal/dev/simd"

// decode makes three passes over the lanes. Each is one long chain of dependent operations,
// and a short pass lets the CPU work on the chains of several registers at once.
func decode() {
	g, scales, row := Param("group"), Param("scales"), Param("row")
	count, n := g.Field("lanes").Int(), Lanes(Uint32)

	Comment("Decoder.Peek")
	ForLanes(count, n, func(at LaneGroup) { peek(at.Of(g)) })
	Comment("table.symbolAt")
	tables := g.Field("tables").Follow()
	ForLanes(count, 2*n, func(at LaneGroup) { lookUp(at.Of(g), tables, at.Of(scales).Load()) })

	Comment("Decoder.Consume, and the low bits")
	someUnusual := Fill(Int32, n, Const(0)).Variable()
	ForLanes(count, n, func(at LaneGroup) {
		unusual := consume(at.Of(g), g.Field("words"), at.Of(scales), at.Of(row))
		someUnusual.Set(someUnusual.Or(unusual))
	})
	result := NewInt(0)
	If(someUnusual.Any(), func() { result.Set(1) })
	Result().StoreInt(result)
}

func peek(g View) {
	slot := quotient(g.Load("now.offset"), g.Load("now.span").ShiftRight(Constant("totalBits")))
	g.Store("slot", slot.Min(Constant("TotalSlots")-1))
}

// quotient returns x/y rounded down, or seldom one more or less, if that is below 2¹⁷.
func quotient(x, y Vector) Vector {
	return toFloat(x).To(Float32).Div(toFloat(y).To(Float32)).To(Int32).As(Uint32)
}

// toFloat sets each half of x into the mantissa of a power of two, and takes those away.
func toFloat(x Vector) Vector {
	high := x.ShiftRight(Const(32)).As(Float64).Or(Const(0x1p84)).Sub(Const(0x1p84 + 0x1p52))
	return high.Add(x.And(Bits(1<<32 - 1)).As(Float64).Or(Const(0x1p52)))
}

func lookUp(g View, tables Pointer, scale Vector) {
	slot := g.Load("slot")
	distance := slot.Xor(Constant("TotalSlots") - 1).Max(Constant("nearest")).As(Int32).To(Float32)
	bucket := distance.As(Uint32).ShiftRight(Constant("bucketShift")).Sub(Constant("bucketBias"))

	first, table := tables.At(0), tableOf(tables, scale)
	symbol := first.Field("guesses").Gather(table.Add(bucket)).Add(slot).ShiftRight(Constant("totalBits"))
	g.Store("slots", first.Field("slots").Gather(table.Add(symbol)))

	signed := symbol.As(Int32)
	g.Store("high", signed.ShiftRight(Const(1)).Xor(signed.ShiftLeft(Const(31)).ShiftRight(Const(31))))
}

// consume stores the values of some lanes, and returns which are unusual.
func consume(g View, words Pointer, scales, row View) Vector {
	for _, field := range []string{"offset", "span", "next"} {
		g.Store("before."+field, g.Load("now."+field))
	}
	start, size, escapes := unpack(g.Load("slots"))
	slot := g.Load("now.span").ShiftRight(Constant("totalBits"))
	unusual := narrow(g, words, times(slot, start), times(slot, size)).Or(escapes).Variable()

	value, low := g.Load("high").Variable(), lowBitsOf(scales.Load())
	If(low.Any(), func() {
		slot := g.Load("now.span").ShiftRight(low.To(Uint64))
		bits := quotient(g.Load("now.offset"), slot)
		tooMany := bits.ShiftRight(low).Or(low.Greater(Constant("totalBits")))
		unusual.Set(unusual.Or(tooMany.As(Int32)))
		unusual.Set(unusual.Or(narrow(g, words, times(slot, bits), slot)))

		sign := bits.Add(bits).And(Fill(Uint32, low.Len(), Const(1)).ShiftLeft(low))
		value.Set(value.ShiftLeft(low.As(Int32)).Add(bits.Sub(sign).As(Int32)))
	})
	row.Store("Value", value.To(Uint64))

	unusual = unusual.As(Uint32).Or(g.Load("now.next").Equal(g.Load("end"))).As(Int32).And(g.Load("live"))
	g.Store("unusual", unusual)
	return unusual
}

// narrow is Decoder.narrow. It returns the lanes whose message is not inside the new interval.
func narrow(g View, words Pointer, start, span Vector) (wrong Vector) {
	offset := g.Load("now.offset").Sub(start)
	wrong = span.Greater(offset).To(Int32).Xor(Const(-1))

	due := span.ShiftRight(Constant("wordBits")).Equal(Const(0))
	shift := due.And(Constant("wordBits"))
	g.Store("now.span", span.ShiftLeft(shift))
	offset, due = offset.ShiftLeft(shift), due.To(Uint32)
	next := g.Load("now.next")
	g.Store("now.offset", offset.Or(words.Gather(next).And(due).To(Uint64)))
	g.Store("now.next", next.Sub(due).Min(g.Load("end")))
	return wrong
}
