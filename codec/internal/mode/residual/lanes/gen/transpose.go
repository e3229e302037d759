package main

import . "github.com/nutc/nutc/internal/dev/simd"

// A tile is four samples of as many lanes as fill a register. Each quad of lanes is a 4×4
// matrix, in the same quad of four registers.
type tile [Quad]Vector

func (t tile) transposed() tile {
	for range 2 { // two perfect shuffles
		a, b := Zip(t[0], t[2])
		c, d := Zip(t[1], t[3])
		t = tile{a, b, c, d}
	}
	return t
}

func loadRows() {
	eachTile(func(rows Pointer, first int, samples func(lane int) Pointer) {
		var t tile
		for i := range t {
			var quads []Vector
			for lane := i; lane < Lanes(Int32); lane += Quad {
				quads = append(quads, samples(first+lane).Load(Quad))
			}
			t[i] = Join(quads...)
		}
		for i, x := range t.transposed() {
			rows.At(i).Field("Input").At(first).Store(x)
		}
	})
}

func storeRows() {
	eachTile(func(rows Pointer, first int, samples func(lane int) Pointer) {
		var t tile
		for i := range t {
			t[i] = rows.At(i).Field("Output").At(first).Load(Lanes(Int32))
		}
		for i, x := range t.transposed() {
			for lane := 0; lane < x.Len(); lane += Quad {
				samples(first + lane + i).Store(x.Slice(lane, Quad))
			}
		}
	})
}

// eachTile takes a few lanes down all the rows, so that their samples' addresses stay in registers.
func eachTile(move func(rows Pointer, first int, samples func(lane int) Pointer)) {
	for first := 0; first < int(Constant("Width")); first += Lanes(Int32) {
		rows, samples := Param("rows").Variable(), map[int]Pointer{}
		for lane := first; lane < first+Lanes(Int32); lane++ {
			samples[lane] = Param("starts").At(lane).Follow()
		}
		For(Len("rows"), Quad, func(i Int) {
			move(rows, first, func(lane int) Pointer { return samples[lane].Index(i) })
			rows.Advance(Quad)
		})
	}
}
