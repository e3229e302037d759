package packet

import (
	"math"

	"github.com/nutc/nutc/codec/internal/mode"
)

// A Level is a quantiser step on a nearly logarithmic scale: the exponent of a
// float64 and the top eight bits of its mantissa. Level 0 is a step of 1.
type Level int

// Octave is the difference in [Level] that doubles a step.
const Octave Level = 1 << 8

const (
	levelShift = 52 - 8
	levelBias  = 1023 * Octave
)

// LevelOf returns the highest level whose step is at most the given one.
func LevelOf(step float64) Level {
	return Level(math.Float64bits(max(step, 0))>>levelShift) - levelBias
}

// Step returns the step that l stands for.
func (l Level) Step() float64 { return math.Float64frombits(uint64(l+levelBias) << levelShift) }

// step converts a number in [Channel.Steps] to a quantiser. Under a bound on the
// error it is that bound, in units of the grid. Otherwise it is a [Level], in
// units of [Header.Grain].
func (h *Header) step(number int64) (step float64, bounded bool) {
	if h.bounded() {
		return float64(2*number + 1), true
	}
	return (Level(number) * h.Grain()).Step(), number == 0
}

// MaxStep is the highest number in [Channel.Steps]: wider than any sample.
func (h *Header) MaxStep() int64 {
	if h.bounded() {
		return 1 << 32
	}
	return int64(34 * Octave / h.Grain())
}

func (h *Header) bounded() bool {
	return h.Coding.Target.Kind == mode.MaxError || h.Coding.Target.Kind == mode.Lossless
}

// Grain is the least change of level that a packet can state. It is coarse where
// the step changes often, to keep the changes cheap.
func (h *Header) Grain() Level {
	if h.Live || h.Segmental() {
		return Octave / 8
	}
	return 1
}
