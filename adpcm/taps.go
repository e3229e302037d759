package adpcm

import "math"

// taps are the filter's six zeros and then its two poles, which together fill one
// vector register.
type taps struct {
	weights [8]int32 // in 16384ths (B1 to B6, A1, A2)
	inputs  [8]tiny  // the last quantised errors and samples (DQ1 to DQ6, SR1, SR2)
}

const firstPole, secondPole = 6, 7

// advanceGo moves the zeros by gain (XOR, UPB), sets the poles, and shifts in an
// error and a sample. It returns the sum of the zeros' products, and of all eight.
func advanceGo(t *taps, gain, leak, first, second int32, difference, sample tiny) (zeros, all int32) {
	for i := range firstPole {
		weight := wrap(t.weights[i] - t.weights[i]>>(leak&15) + t.inputs[i].sign().times(gain))
		zeros += difference.times(weight)
		t.weights[i], t.inputs[i], difference = weight, difference, t.inputs[i]
	}
	t.weights[firstPole], t.weights[secondPole] = first, second
	t.inputs[firstPole], t.inputs[secondPole] = sample, t.inputs[firstPole]
	return zeros, zeros + sample.times(first) + t.inputs[secondPole].times(second)
}

// A tiny is the floating-point number in which G.726 multiplies. It is held as
// the bits of a float32, of whose mantissa six count. Its zero is ±½.
type tiny uint32

const (
	tinyHalf     = 126 << 23 // G.726's exponents count from here
	tinySignMask = 1 << 31
)

// newTiny converts a magnitude below 2¹⁵ (FLOATA, FLOATB).
func newTiny(s sign, magnitude int32) tiny {
	return tiny(max(math.Float32bits(float32(magnitude)), tinyHalf) | uint32(s)&tinySignMask)
}

func (t tiny) sign() sign { return signOf(int32(t)) }

// times returns twice the product with a weight, rounded as FMULT does.
func (t tiny) times(weight int32) int32 {
	w := newTiny(0, abs(weight>>2)&0x1FFF)
	mantissa := ((w>>18&31|32)*(t>>18&31|32) + 48) >> 4
	exponent := w>>23 + t>>23&255 - 2*tinyHalf>>23 // at most 28
	return signOf(int32(t) ^ weight).times(int32(mantissa << 9 >> ((28 - exponent) & 31) & 0x7FFF))
}
