package adpcm

// A filter is G.726's adaptive predictor: six zeros and two poles, whose weights
// learn from signs alone.
type filter struct {
	taps  taps
	signs [2]sign // of the last errors of the poles alone (PK1, PK2)
	leak  int32   // the zeros decay by 2^−leak a sample

	estimate  int32 // of the next sample (SE)
	zerosPart int32 // of the estimate (SEZ)
}

const usualLeak = 8

func newFilter(bits int) filter {
	f := filter{leak: usualLeak}
	if bits == MaxBits {
		f.leak++
	}
	for i := range f.taps.inputs {
		f.taps.inputs[i] = newTiny(0, 0)
	}
	return f
}

// update learns from a quantised error and estimates the next sample. With
// forget set, the weights start again from zero. It returns the reconstructed
// sample, and whether the signal looks like a tone.
func (f *filter) update(s sign, magnitude int32, forget bool) (sample int32, tone bool) {
	sample = wrap(f.estimate + s.times(magnitude))                       // ADDB
	first, second := f.nextPoles(wrap(f.zerosPart + s.times(magnitude))) // ADDC
	gain := s.times(min(magnitude, 1) << 7)
	tone = second < toneLimit
	if forget { // TRIGB
		f.taps.weights, first, second, gain = [8]int32{}, 0, 0, 0
	}
	zeros, all := advance(&f.taps, gain, f.leak, first, second,
		newTiny(s, magnitude), newTiny(signOf(sample), abs(sample)&0x7FFF))
	f.zerosPart, f.estimate = wrap(zeros)>>1, wrap(all)>>1 // ACCUM
	return sample, tone
}

// A second pole below toneLimit is so near the unit circle that the signal has a
// narrow band (TONE).
const toneLimit = -11776

func (f *filter) isTone() bool { return f.taps.weights[secondPole] < toneLimit }

// nextPoles moves the poles (UPA1, UPA2) and keeps them stable (LIMC, LIMD).
func (f *filter) nextPoles(poleError int32) (first, second int32) {
	s, old1, old2 := signOf(poleError), f.taps.weights[firstPole], f.taps.weights[secondPole]
	first, second = old1-old1>>8, old2-old2>>7
	if poleError != 0 {
		lag1, lag2 := s^f.signs[0], s^f.signs[1]
		first += lag1.times(192)
		second += (lag2.times(16384) - lag1.times(4*min(max(old1, -8191), 8191))) >> 7
	}
	f.signs[0], f.signs[1] = s, f.signs[0]
	second = min(max(second, -12288), 12288)
	return min(max(first, second-15360), 15360-second), second
}

// wrap keeps 16 bits, as the Recommendation's adders do.
func wrap(v int32) int32 { return int32(int16(v)) }
