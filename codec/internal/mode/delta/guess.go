package delta

import (
	"math"
	"math/bits"
)

// The predictors of the next index.
const (
	hold   = iota // 0: the signal stays where it is
	ramp          // the last index: it goes on as it went
	follow        // the hint: it moves as another channel does
	filter        // a weighted sum of the last indexes and hints
	predictors
)

const (
	ownTaps    = 8
	taps       = ownTaps + 2
	weightBits = 14 // below a weight's binary point
)

// A guesser runs the predictors side by side, and trusts the one that has missed
// by least of late. Both ends have that evidence, so the choice is never sent.
type guesser struct {
	inputs  [taps]int64 // the last indexes, newest first, then this hint and the last
	weights [taps]int64
	bulk    int64 // the sum of the own inputs' magnitudes
	sum     int64 // the filter's guess, with weightBits more bits
	guesses [predictors]int64
	losses  [predictors]int32
	trusted uint8
}

// predict makes the guesses. The hint is what another channel suggests.
func (g *guesser) predict(hint int64) {
	g.inputs[ownTaps+1], g.inputs[ownTaps] = g.inputs[ownTaps], hint
	x, w := &g.inputs, &g.weights // spelt out, since the compiler unrolls no loop
	sum := x[0]*w[0] + x[1]*w[1] + x[2]*w[2] + x[3]*w[3] + x[4]*w[4] + x[5]*w[5] + x[6]*w[6] + x[7]*w[7] + x[8]*w[8] + x[9]*w[9]
	g.guesses[ramp], g.guesses[follow] = g.inputs[0], hint
	g.setSum(sum)
}

func (g *guesser) setSum(sum int64) {
	g.sum, g.guesses[filter] = sum, (sum+1<<(weightBits-1))>>weightBits
}

// judge ranks the predictors by an index that is not 0. Whether an index is 0 is
// sent apart, so no predictor gains by being right about that.
func (g *guesser) judge(index int64) {
	least := int32(math.MaxInt32)
	for i, guess := range &g.guesses {
		g.losses[i] += size(index-guess) - g.losses[i]>>7
		least = min(least, g.losses[i]*predictors+int32(i))
	}
	g.trusted = uint8(least & (predictors - 1))
}

// learn takes in an index. The filter is normalised least mean squares, with
// shifts for its divisions. The miss counts in the norm, so a jump moves the
// weights no more than any other sample does.
func (g *guesser) learn(index int64, eager bool) {
	if miss := index<<4 - g.sum>>(weightBits-4); miss != 0 {
		norm := abs(miss)>>4 + 4 + g.bulk + abs(g.inputs[ownTaps]) + abs(g.inputs[ownTaps+1])
		shift := uint(bits.Len64(uint64(norm))) & 63
		pull, half := miss<<10>>shift, int64(1)<<shift>>1
		if eager {
			pull *= 2
		}
		for i, x := range &g.inputs {
			g.weights[i] += (pull*x + half) >> shift
		}
	}
	in := &g.inputs
	g.bulk += abs(index) - abs(in[ownTaps-1])
	in[0], in[1], in[2], in[3], in[4], in[5], in[6], in[7] = index, in[0], in[1], in[2], in[3], in[4], in[5], in[6]
}

func abs(x int64) int64 { return max(x, -x) }

// size is about 16·log₂(1 + |x|).
func size(x int64) int32 {
	u := uint64(abs(x)) + 1
	whole := bits.Len64(u) - 1
	return int32(whole<<4) + int32(u<<4>>(whole&63)&15)
}
