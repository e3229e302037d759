package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

// generateTransposes writes the twins of transpose.go. Both move four samples of
// eight lanes at a time, as two 4×4 matrices in the halves of four registers.
func generateTransposes() {
	eachTile("loadRows", "Input", func(samples func(lane int) operand.Mem, row func(i int) operand.Mem) {
		var tile [4]vector
		for lane := range tile {
			tile[lane] = build.YMM()
			build.VMOVUPS(samples(lane), tile[lane].AsX())
			build.VINSERTF128(operand.U8(1), samples(lane+4), tile[lane], tile[lane])
		}
		for i, x := range transpose(tile) {
			store(row(i), x)
		}
	})
	eachTile("storeRows", "Output", func(samples func(lane int) operand.Mem, row func(i int) operand.Mem) {
		var tile [4]vector
		for i := range tile {
			tile[i] = load(row(i))
		}
		for lane, x := range transpose(tile) {
			build.VMOVUPS(x.AsX(), samples(lane))
			build.VEXTRACTF128(operand.U8(1), x, samples(lane+4))
		}
	})
}

func eachTile(name, field string, move func(samples, row func(int) operand.Mem)) {
	build.Implement(name)
	rows := parameter("rows", "Row")
	count, starts := build.Load(build.Param("count"), build.GP64()), build.Load(build.Param("starts"), build.GP64())
	i := build.GP64()
	build.XORQ(i, i)

	build.Label("tile")
	for first := 0; first < width; first += 8 {
		move(func(lane int) operand.Mem {
			start := build.GP64()
			build.MOVQ(operand.Mem{Base: starts, Disp: 8 * (first + lane)}, start)
			return operand.Mem{Base: start, Index: i, Scale: 4}
		}, func(row int) operand.Mem { return rows.At(field, first).Offset(row * rows.Size()) })
	}
	build.ADDQ(operand.U32(4*rows.Size()), rows.Address)
	build.ADDQ(operand.U8(4), i)
	build.CMPQ(i, count)
	build.JL(operand.LabelRef("tile"))
	build.VZEROUPPER()
	build.RET()
}

func transpose(m [4]vector) [4]vector {
	low, high := binary(build.VUNPCKLPS), binary(build.VUNPCKHPS)
	for range 2 { // two perfect shuffles
		m = [4]vector{low(m[0], m[2]), high(m[0], m[2]), low(m[1], m[3]), high(m[1], m[3])}
	}
	return m
}
