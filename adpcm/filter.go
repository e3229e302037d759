package adpcm

import "math/bits"

// A filter is G.726's adaptive predictor: two poles and six zeros, whose weights
// learn from signs alone. Weights are in 16384ths.
type filter struct {
	poles   [2]int32 // A1, A2
	zeros   [6]int32 // B1 to B6
	samples [2]tiny  // the last reconstructed samples (SR1, SR2)
	errors  [6]tiny  // the last quantised errors (DQ1 to DQ6)
	signs   [2]sign  // of the last errors of the poles alone (PK1, PK2)
	leak    uint     // the zeros decay by 2^−leak a sample

	estimate  int32 // of the next sample (SE)
	zerosPart int32 // of the estimate (SEZ)
}

const usualLeak = 8

func newFilter(bits int) filter {
	zero := newTiny(0, 0)
	f := filter{samples: [2]tiny{zero, zero}, errors: [6]tiny{zero, zero, zero, zero, zero, zero}, leak: usualLeak}
	if bits == MaxBits {
		f.leak++
	}
	return f
}

// update learns from a quantised error and estimates the next sample. With
// forget set, the weights start again from zero. It returns the reconstructed
// sample, and whether the signal looks like a tone.
func (f *filter) update(s sign, magnitude int32, forget bool) (sample int32, tone bool) {
	sample = wrap(f.estimate + s.times(magnitude))        // ADDB
	f.updatePoles(wrap(f.zerosPart + s.times(magnitude))) // ADDC
	f.updateZeros(s, magnitude)
	tone = f.isTone()
	if forget {
		f.poles, f.zeros = [2]int32{}, [6]int32{} // TRIGB
	}

	e := &f.errors
	e[0], e[1], e[2], e[3], e[4], e[5] = newTiny(s, magnitude), e[0], e[1], e[2], e[3], e[4]
	f.samples[0], f.samples[1] = newTiny(signOf(sample), abs(sample)&0x7FFF), f.samples[0]

	var sum int32 // ACCUM
	for i := range f.zeros {
		sum += e[i].times(f.zeros[i])
	}
	f.zerosPart = wrap(sum) >> 1
	f.estimate = wrap(sum+f.samples[0].times(f.poles[0])+f.samples[1].times(f.poles[1])) >> 1
	return sample, tone
}

// isTone reports whether the poles are so near the unit circle that the signal
// has a narrow band (TONE).
func (f *filter) isTone() bool { return f.poles[1] < -11776 }

// updatePoles moves the poles (UPA1, UPA2) and keeps them stable (LIMC, LIMD).
func (f *filter) updatePoles(poleError int32) {
	s := signOf(poleError)
	first, second := f.poles[0]-f.poles[0]>>8, f.poles[1]-f.poles[1]>>7
	if poleError != 0 {
		lag1, lag2 := s^f.signs[0], s^f.signs[1]
		first += lag1.times(192)
		second += (lag2.times(16384) - lag1.times(4*min(max(f.poles[0], -8191), 8191))) >> 7
	}
	second = min(max(second, -12288), 12288)
	f.poles[0], f.poles[1] = min(max(first, second-15360), 15360-second), second
	f.signs[0], f.signs[1] = s, f.signs[0]
}

// updateZeros moves the zeros (XOR, UPB).
func (f *filter) updateZeros(s sign, magnitude int32) {
	gain := s.times(min(magnitude, 1) << 7)
	for i := range f.zeros {
		f.zeros[i] = wrap(f.zeros[i] - f.zeros[i]>>(f.leak&15) + f.errors[i].sign().times(gain))
	}
}

// wrap keeps 16 bits, as the Recommendation's adders do.
func wrap(v int32) int32 { return int32(int16(v)) }

// A tiny is the floating-point number in which the filter multiplies. Its zero
// has a sign, and a mantissa of one half.
type tiny struct {
	negative int16 // a sign
	exponent uint8
	mantissa uint8 // in 64ths
}

// newTiny converts a magnitude below 2¹⁵ (FLOATA, FLOATB).
func newTiny(s sign, magnitude int32) tiny {
	exponent := bits.Len32(uint32(magnitude))
	return tiny{int16(s), uint8(exponent), uint8(magnitude<<6>>(exponent&15) | 32)}
}

func (t tiny) sign() sign { return sign(t.negative) }

// times returns twice the product with a weight, rounded as FMULT does.
func (t tiny) times(weight int32) int32 {
	w := weights[weight>>2&0x3FFF]
	product := uint64(w&63*uint16(t.mantissa)+48) >> 4 << ((uint8(w>>8) + t.exponent) & 31) >> 19
	return (t.sign() ^ signOf(weight)).times(int32(product & 0x7FFF))
}

// weights holds exponent·256 + mantissa for the top 14 bits of a weight. Weights
// move slowly, so the few entries in use stay in the cache.
var weights = func() (table [1 << 14]uint16) {
	for i := range table {
		t := newTiny(0, abs(wrap(int32(i)<<2)>>2)&0x1FFF)
		table[i] = uint16(t.exponent)<<8 | uint16(t.mantissa)
	}
	return table
}()
