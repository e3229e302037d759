// Gen writes the twins of the best preset's arithmetic on probabilities. In vectors it
// needs no branches, and the divisions and roots of several cases take the time of one.
package main

import . "github.com/nutc/nutc/internal/dev/simd"

func main() {
	Generate("kernel", func() {
		WideFunc("tabulate", tabulate)
		Twinned("weigh", weigh)
		Twinned("steepSlope", steepSlope)
	})
}

const pair = 2

// tabulate fills a table that has a pair of lanes for each bin, one for each side.
func tabulate() {
	if Lanes(Float64) == pair {
		return // see `tabulated`
	}
	q := Param("q")
	light, heavy := tailsBeyond(q, highs(q))
	tabulateOdds(q, light, heavy)
	If(q.Field("width").Load(1).Greater(Const(1)).Any(), func() { tabulateCuts(q, light) })
}

const tableSize = 8

func all(p Pointer) Vector { return p.Load(1).Broadcast(tableSize) }

// highs returns the highest index of each bin.
func highs(q Pointer) Vector {
	bins := Join(Fill(Float64, Quad, Pattern{0, 0, 1, 1}), Fill(Float64, Quad, Pattern{2, 2, 3, 3}))
	return bins.Mul(all(q.Field("width"))).Add(half(all(q.Field("width"))))
}

func half(x Vector) Vector { return x.Mul(Const(0.5)).Floor() }

func tailsBeyond(q Pointer, indexes Vector) (light, heavy Vector) {
	return tailsAt(indexes.Add(Const(0.5)).Sub(all(q.Field("centre")).Mul(Pattern{1, -1})).Mul(all(q.Field("sharpness"))))
}

// inner gives each bin what the one before it has. The first gets a pair of its own.
func inner(first, x Vector) Vector {
	return Join(first, x.Slice(0, pair), x.Slice(pair, pair), x.Slice(2*pair, pair))
}

// tabulateOdds is questions.oddsOf.
func tabulateOdds(q Pointer, lightTails, heavyTails Vector) {
	logOdds := func(tails Vector) Vector {
		outside := tails.Lane(0).Add(tails.Lane(1))
		yes := Join(Join(Join(outside, tails.Lane(1)), tails.Slice(pair, pair)), tails.Slice(Quad, Quad))
		no := inner(Join(Fill(Float64, 1, Const(1)), outside), tails).Sub(yes)
		return log2(clamp(yes.Div(no), Const(0x1p-16), Const(0x1p16)))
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

// tabulateCuts is bell.upperShare, of each bin and of each of its halves.
func tabulateCuts(q Pointer, top Vector) {
	Comment("the cuts")
	store := func(cut int, bottom, middle, top Vector) {
		q.Field("cuts").At(cut).Store(slotsFor(middle.Sub(top).Div(bottom.Sub(top))))
	}
	beyond := func(indexes Vector) Vector {
		light, _ := tailsBeyond(q, indexes)
		return light
	}
	high := highs(q)
	low := inner(negative(high.Slice(0, pair)), high.Add(Const(1)))
	middle := half(low.Add(high))
	lower, upper := half(low.Add(middle)), half(middle.Add(Const(1)).Add(high))
	middle, lower, upper = beyond(middle), beyond(lower), beyond(upper)
	bottom := inner(from(1, top.Lane(1)).Broadcast(pair), top)
	store(0, bottom, middle, top)
	store(1, bottom, lower, middle)
	store(2, middle, upper, top)
}
