package adpcm

import (
	"math/rand/v2"
	"testing"
)

func TestAdvanceEqualsItsGoTwin(t *testing.T) {
	random := rand.New(rand.NewPCG(8, 8))
	weight := func() int32 { return (random.Int32N(1<<16) - 1<<15) >> random.IntN(16) }
	input := func() tiny { return newTiny(-sign(random.IntN(2)), random.Int32N(1<<15)>>random.IntN(16)) }
	for range 20000 {
		var fast taps
		for i := range fast.weights {
			fast.weights[i], fast.inputs[i] = weight(), input()
		}
		fast.weights[random.IntN(8)] = -1 << 15
		plain := fast
		gain, leak := 128*(random.Int32N(3)-1), usualLeak+random.Int32N(2)
		first, second, difference, sample := weight(), weight(), input(), input()
		zeros, all := advance(&fast, gain, leak, first, second, difference, sample)
		wantZeros, wantAll := advanceGo(&plain, gain, leak, first, second, difference, sample)
		if fast != plain || zeros != wantZeros || all != wantAll {
			t.Fatalf("got %d and %d from %v, want %d and %d from %v", zeros, all, fast, wantZeros, wantAll, plain)
		}
	}
}
