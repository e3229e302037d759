// Gen writes the vector twins of package lanes, for each kind of CPU. Its functions have the
// names of the Go ones, and do the same operations in the same order.
//
// The quantiser works in float64, so that 32-bit samples stay exact. The stages work in float32.
package main

import . "github.com/nutc/nutc/internal/dev/simd"

// A variant is one of the four forms of the step.
type variant struct{ encodes, follows bool }

func main() {
	Generate("kernel", func() {
		for _, v := range []variant{{true, false}, {false, false}, {true, true}, {false, true}} {
			WideFunc(v.name("Lone"), v.lone)
			WideFunc(v.name("Bank"), v.bank)
		}
		Func("raiseBank", raise)
		Func("loadRows", loadRows)
		Func("storeRows", storeRows)
		WideFunc("branch", variant{}.branch)
		WideFunc("branchFollowing", variant{follows: true}.branch)
	})
}

func (v variant) name(stem string) string {
	name := "decode" + stem
	if v.encodes {
		name = "encode" + stem
	}
	if v.follows {
		name += "Following"
	}
	return name
}
