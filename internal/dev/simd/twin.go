package simd

import "fmt"

// Twinned is [WideFunc] for a function that has a twin in Go, whose name ends in "Go".
// It hands over to that unless the package's variable hasAVX2 is true. A check in Go
// would cost a second call, which a short kernel would feel.
func Twinned(name string, body func()) {
	WideFunc(name, func() {
		if target == (avx2{}) {
			emitGeneral(nil, func() string {
				return fmt.Sprintf("CMPB ·hasAVX2(SB), $0\n\tJNE 2(PC)\n\tJMP ·%sGo(SB)", name)
			})
		}
		body()
	})
}

// HandOver leaves a [Twinned] kernel's work to its twin.
func HandOver() { target.jump("·" + current.name + "Go(SB)") }

// Len returns the length of the slice at p.
func (p Pointer) Len() Int {
	p.at.offset += 8
	return p.Int()
}
