// Gen writes the twins of the best preset's arithmetic on probabilities. In vectors it
// needs no branches, and the divisions and roots of several cases take the time of one.
package main

import . "github.com/nutc/nutc/internal/dev/simd"

func main() {
	Generate("kernel", func() {
		WideFunc("tabulate", tabulate)
		WideFunc("tabulateCuts", tabulateCuts)
		Twinned("weigh", weigh)
	})
}

const pair = 2

// tabulate is questions.oddsOf for a pair of lanes at each bin's edge, one on each side.
func tabulate() {
	if Lanes(Float64) == pair {
		return // see `tabulated`
	}
	q, n := Param("q"), int(Constant("tableSize"))
	field := func(name string) Vector { return q.Field(name).Load(1) }
	width := field("width")
	ends := Join(Fill(Float64, Quad, Pattern{0, 0, 1, 1}), Fill(Float64, Quad, Pattern{2, 2, 3, 3})).Mul(width.Broadcast(n))
	ends = ends.Add(width.Mul(Const(0.5)).Floor().Add(Const(0.5)).Broadcast(n))
	centres := field("centre").Broadcast(n).Mul(Pattern{1, -1})
	lightTails, heavyTails := tailsAt(ends.Sub(centres).Mul(field("sharpness").Broadcast(n)))

	logOdds := func(tails Vector) Vector {
		at := func(bin int) Vector { return tails.Slice(pair*bin, pair) }
		outside := tails.Lane(0).Add(tails.Lane(1))
		yes := Join(Join(outside, tails.Lane(1)), at(1), at(2), at(3))
		all := Join(Join(Fill(Float64, 1, Const(1)), outside), at(0), at(1), at(2))
		return log2(clamp(yes.Div(all.Sub(yes)), Const(0x1p-16), Const(0x1p16)))
	}
	light := logOdds(lightTails)
	gaps := clamp(logOdds(heavyTails).Sub(light).Mul(Const(0.5)), Const(-2), Const(2))
	lights := clamp(light.Mul(Const(0.5)), Const(-1), Const(1))

	mixers := q.Field("mixers").Follow()
	weights := func(k int) Vector {
		of := func(question int) Vector { return mixers.At(question).Field("weights").At(k).Load(1) }
		return Join(Join(of(0), of(1)), of(2).Broadcast(pair), of(3).Broadcast(pair), of(4).Broadcast(pair))
	}
	sum := light.Add(weights(0)).Add(weights(1).Mul(lights)).Add(weights(2).Mul(gaps))
	chances, table := over(1, exp2(negative(clamp(sum, Const(-16), Const(16)))).Add(Const(1))), q.Field("odds")
	table.Field("slots").Store(slotsFor(chances))
	table.Field("chance").Store(chances)
	table.Field("light").Store(lights)
	table.Field("gap").Store(gaps)
}

// tabulateCuts is bell.upperShare with a lane for a stretch, and one for each of its halves.
func tabulateCuts() {
	if Lanes(Float64) == pair {
		return
	}
	q, low, high := Param("q"), Arg("low").Load(1), Arg("high").Load(1)
	middleOf := func(low, high Vector) Vector { return low.Add(high).Mul(Const(0.5)).Floor() }
	tailBeyond := func(index Vector) Vector {
		all := func(name string) Vector { return q.Field(name).Load(1).Broadcast(index.Len()) }
		light, _ := tailsAt(index.Add(Const(0.5)).Sub(all("centre")).Mul(all("sharpness")))
		return light
	}
	middle := middleOf(low, high)
	lows, highs := Join(low.Broadcast(pair), middle.Add(Const(1)).Broadcast(pair)), Join(Join(high, middle), high.Broadcast(pair))
	ends := tailBeyond(Join(highs, lows.Sub(Const(1))))
	top, bottom := ends.Slice(0, Quad), ends.Slice(Quad, Quad)
	q.Field("cuts").Store(slotsFor(tailBeyond(middleOf(lows, highs)).Sub(top).Div(bottom.Sub(top))))
}

// weigh is weighGo with a lane for each point.
func weigh() {
	c, f, g := Param("c"), Param("f"), Param("grid")
	both := func(p Pointer) Vector { return p.Load(1).Broadcast(pair) }
	step, origin, value, noise := both(g.Field("step")), both(f.Field("origin")), both(f.Field("value")), both(g.Field("noise"))
	aim := both(Arg("aim")).Sub(both(g.Field("level")))
	index := aim.Sub(origin).Div(step).Floor().Add(Pattern{0, 1})

	Comment("the chance")
	centre, sharpness := both(f.Field("bell").Field("centre")), both(f.Field("bell").Field("sharpness"))
	low, high := index.Sub(Const(0.5)).Sub(centre).Mul(sharpness), index.Add(Const(0.5)).Sub(centre).Mul(sharpness)
	tails, _ := tailsAt(Join(low.Max(negative(high)), high.Max(negative(low))))
	chance := clamp(tails.Slice(0, pair).Sub(tails.Slice(pair, pair)), Const(1e-30), Const(1))

	Comment("the miss")
	residual := clamp(origin.Add(index.Mul(step)), both(g.Field("lowest")), both(g.Field("highest"))).Sub(value)
	spread := noise.Add(both(f.Field("variance")).Mul(Constant("innovationScale"))).Add(residual.Mul(Const(0.15)).Mul(residual))
	innovation := residual.Mul(from(1, both(g.Field("pull")).Mul(noise).Div(spread)))
	miss := aim.Sub(value).Sub(innovation)

	cost := both(Arg("cost")).Add(miss.Mul(miss).Mul(both(g.Field("perSquare")))).Sub(log2(chance))
	c.Field("index").Store(index)
	c.Field("residual").Store(residual)
	c.Field("innovation").Store(innovation)
	c.Field("miss").Store(miss)
	c.Field("cost").Store(cost)

	Comment("the slope")
	flat := Fill(Float64, pair, Constant("flatBelow")).Greater(sharpness)
	If(flat.Any(), func() {
		square := low.Add(high).Mul(low.Add(high))
		c.Field("slope").Store(square.Mul(Const(7)).Div(square.Add(Const(24))).Sub(Const(1)))
	})
	If(flat.Xor(Bits(1<<64-1)).Any(), func() {
		t := Join(low, high)
		u := over(6, t.Mul(t).Add(Const(6)))
		moments := t.Mul(Const(0.383)).Mul(u).Mul(u).Mul(u).Mul(u.Sqrt())
		c.Field("slope").Store(clamp(moments.Slice(0, pair).Sub(moments.Slice(pair, pair)).Div(chance), Const(-1), Const(6)))
	})
}
