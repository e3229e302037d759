package main

import . "github.com/nutc/nutc/internal/dev/simd"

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
	chance := between(low, high)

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
	If(flat.Xor(Bits(1<<64-1)).Any(), func() { c.Field("slope").Store(slope(low, high, chance)) })
}

func steepSlope() {
	low, high := Arg("low").Load(1), Arg("high").Load(1)
	Result().Store(slope(low, high, between(low, high)))
}

func slope(low, high, chance Vector) Vector {
	t := Join(low, high)
	u := over(6, t.Mul(t).Add(Const(6)))
	return clamp(difference(t.Mul(Const(0.383)).Mul(u).Mul(u).Mul(u).Mul(u.Sqrt())).Div(chance), Const(-1), Const(6))
}

func between(low, high Vector) Vector {
	tails, _ := tailsAt(Join(low.Max(negative(high)), high.Max(negative(low))))
	return clamp(difference(tails), Const(1e-30), Const(1))
}

// difference returns the first half of x less the second.
func difference(x Vector) Vector {
	half := x.Len() / 2
	return x.Slice(0, half).Sub(x.Slice(half, half))
}
