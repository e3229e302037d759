package adpcm

import (
	"fmt"
	"math/bits"
)

// A Quantiser is G.726's adaptive quantiser of prediction errors. It deals in
// magnitudes, on the Recommendation's 14-bit scale, and leaves the sign to its
// caller. Level 0 is the smallest and 2^(bits−1) − 1 the largest.
//
// Its levels are multiples of a scale factor, which large levels raise and
// small ones lower. The factor blends a fast average, which suits speech, with a
// slow one, which suits steady signals such as a modem's.
//
// A copy of a Quantiser is independent of the original.
type Quantiser struct {
	bits  int
	scale int32 // log₂ of the scale factor, in 512ths (Y)
	fast  int32 // the same unit (YU)
	slow  int32 // six bits finer (YL)

	recentActivity int32 // DMS
	usualActivity  int32 // DML, two bits finer
	speed          int32 // the share of fast in scale, in 256ths; it runs on to 512 (AP)

	roundsOnce bool // as ffmpeg does
}

const (
	octave    = 512 // of a scale
	minScale  = 544
	maxScale  = 10 * octave
	idleScale = 3 * octave // below it the line is taken to be silent
	fullSpeed = 256
)

// NewQuantiser returns a quantiser for codes of [MinBits] to [MaxBits] bits, the
// sign included.
func NewQuantiser(bits int) (Quantiser, error) {
	if bits < MinBits || bits > MaxBits {
		return Quantiser{}, fmt.Errorf("G.726 codes have %d to %d bits, not %d", MinBits, MaxBits, bits)
	}
	return Quantiser{bits: bits, scale: minScale, fast: minScale, slow: minScale << 6}, nil
}

// Level returns the level of an error of the given magnitude (LOG, SUBTB, QUAN).
func (q *Quantiser) Level(magnitude uint16) int {
	exponent := bits.Len32(uint32(magnitude)|1) - 1
	log := int32(exponent)<<7 | int32(magnitude)<<7>>(exponent&15)&127
	return int(levelAt[q.bits][min(max(log-q.scale>>2, lowestLog), highestLog)-lowestLog])
}

// Magnitude returns the error that a level stands for (RECONST, ADDA, ANTILOG).
func (q *Quantiser) Magnitude(level int) uint16 {
	log := levels[q.bits][level].value + q.scale>>2
	if log < 0 {
		return 0
	}
	return uint16((128 + log&127) << (log >> 7 & 15) >> 7)
}

// Adapt moves on by one sample, whose error had the given level.
func (q *Quantiser) Adapt(level int) { q.adapt(level, false, false) }

// Rescale multiplies the scale factor by 2^octaves at once, as far as its range
// allows. G.726 itself never does.
func (q *Quantiser) Rescale(octaves int) {
	shift := int32(min(max(octaves, -10), 10)) * octave
	q.fast = min(max(q.fast+shift, minScale), maxScale)
	q.slow = min(max(q.slow+shift<<6, minScale<<6), maxScale<<6)
	q.blend()
}

// adapt is Adapt with the verdicts of the tone and transition detectors.
func (q *Quantiser) adapt(level int, tone, transition bool) {
	l := &levels[q.bits][level]
	q.fast = min(max(q.scale+(l.pull<<5-q.scale)>>5, minScale), maxScale) // FILTD, LIMB
	q.slow += q.fast + (-q.slow)>>6                                       // FILTE

	q.recentActivity += (l.activity<<9 - q.recentActivity) >> 5 // FILTA
	q.usualActivity += (l.activity<<11 - q.usualActivity) >> 7  // FILTB
	var goal int32                                              // SUBTC
	if abs(q.recentActivity<<2-q.usualActivity) >= q.usualActivity>>3 || q.scale < idleScale || tone {
		goal = 2 * fullSpeed
	}
	q.speed += (goal - q.speed) >> 4 // FILTC
	if transition {
		q.speed = fullSpeed // TRIGA
	}
	q.blend()
}

// blend sets the scale between its slow and fast averages (LIMA, MIX).
func (q *Quantiser) blend() {
	slow := q.slow >> 6
	towardsFast := (q.fast - slow) * (min(q.speed, fullSpeed) >> 2)
	if q.roundsOnce {
		q.scale = (q.slow + towardsFast) >> 6
	} else {
		q.scale = slow + towardsFast/64
	}
}

// isJump reports whether an error is over 24 times the slow scale factor, which
// during a tone means that the tone has changed (TRANS).
func (q *Quantiser) isJump(magnitude int32) bool {
	limit := int32(31 << 10)
	if exponent := q.slow >> 15; exponent <= 9 {
		limit = (32 + q.slow>>10&31) << exponent
	}
	return magnitude > (limit+limit>>1)>>1
}

// A sign is 0 for plus and −1 for minus, so that applying it takes no branch.
type sign int32

func signOf(v int32) sign          { return sign(v >> 31) }
func (s sign) times(v int32) int32 { return v ^ int32(s) - int32(s) }
func abs(v int32) int32            { return signOf(v).times(v) }
