// Gen writes the kernels that convert little-endian samples of 16 and 24 bits.
package main

import . "github.com/nutc/nutc/internal/dev/simd"

func main() {
	Generate("kernel", func() {
		lanes := int(Constant("lanes"))
		WideFunc("widen16", func() { widen16(lanes) })
		WideFunc("narrow16", func() { narrow16(lanes) })
		Func("widen24", widen24)
		Func("narrow24", narrow24)
	})
}

// widen16 gives each word two lanes, and brings one of its samples to the top of each.
func widen16(n int) {
	samples, words := Param("samples"), Param("words")
	For(Len("samples"), n, func(i Int) {
		pairs := words.Skip(i, 2).Load(n / 2).To(Uint64)
		atTop := pairs.Or(pairs.ShiftLeft(Const(32))).As(Int32).ShiftLeft(Pattern{16, 0})
		samples.Index(i).Store(atTop.ShiftRight(Const(16)).To(Float64))
	})
}

func narrow16(n int) {
	words := Param("words")
	whileExact(n, 16, func(i Int, unsigned Vector) {
		pairs := unsigned.As(Uint64)
		words.Skip(i, 2).Store(pairs.Or(pairs.ShiftRight(Const(16))).To(Uint32))
	})
}

// Four samples of 24 bits fill three words. Each starts in the word of the lane before
// its own, or ends in that of its own, or both. A shift by 32 leaves nothing.

func widen24() {
	samples, words := Param("samples"), Param("words").Variable()
	For(Len("samples"), Quad, func(i Int) {
		own := words.Load(Quad)
		atTop := own.ShiftLeft(Pattern{8, 16, 24, 32}).Or(own.Slide(own).ShiftRight(Pattern{32, 16, 8, 0}))
		samples.Index(i).Store(atTop.As(Int32).ShiftRight(Const(8)).To(Float64))
		words.Advance(3)
	})
}

func narrow24() {
	words, next := Param("words").Variable(), Shuffle(Uint32, Fill(Uint32, Quad, Pattern{1, 2, 3, 3}))
	whileExact(Quad, 24, func(_ Int, unsigned Vector) {
		words.Store(unsigned.ShiftRight(Pattern{0, 8, 16, 32}).Or(next(unsigned).ShiftLeft(Pattern{24, 16, 8, 32})))
		words.Advance(3)
	})
}

// whileExact passes the samples to store n at a time, as the low bits of words, until
// some are not integers of that many bits. The result is how many were.
func whileExact(n int, bits Const, store func(i Int, unsigned Vector)) {
	samples, i, end := Param("samples"), NewInt(0), Len("samples")
	While(i.Less(end), func() {
		x := samples.Index(i).Load(n)
		atTop := x.To(Int32).ShiftLeft(32 - bits)
		store(i, atTop.As(Uint32).ShiftRight(32-bits))
		If(atTop.ShiftRight(32-bits).To(Float64).Sub(x).Any(), func() {
			end.Set(0)
			i.Advance(-n)
		})
		i.Advance(n)
	})
	Result().StoreInt(i)
}
