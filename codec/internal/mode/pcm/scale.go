package pcm

import (
	"math"

	"github.com/nutc/nutc/bitstream"
	"github.com/nutc/nutc/codec/internal/mode/wire"
)

// A Law says how a quantiser's cells are spread over its range.
type Law uint8

// The companded laws are G.711's curves of eight straight segments, at any
// width. They need no logarithm, so every CPU agrees on them.
const (
	AnyLaw Law = iota // the encoder's choice
	MuLaw
	ALaw
	Linear
)

func (l Law) String() string { return [...]string{"any", "µ-law", "A-law", "linear"}[l] }

// expand maps a position among the cells, 0 to 1, to a magnitude, 0 to 1.
func (l Law) expand(position float64) float64 {
	if l != MuLaw && l != ALaw {
		return position
	}
	eighths := float64(8 * position)
	segment := math.Floor(eighths)
	curve := float64((1 + (eighths - segment)) * float64(int32(1)<<int32(segment)))
	if l == MuLaw {
		return (curve - 1) / 255
	}
	if segment == 0 {
		return eighths / 128
	}
	return curve / 256
}

// compress is the inverse of expand.
func (l Law) compress(magnitude float64) float64 {
	var curve float64
	switch {
	case l == MuLaw:
		curve = float64(255*magnitude) + 1
	case l != ALaw:
		return magnitude
	case magnitude < 1.0/128:
		return float64(16 * magnitude)
	default:
		curve = 256 * magnitude
	}
	// From 1 upwards, a float64's bits are its exponent followed by its fraction,
	// which is the segment followed by the way along it.
	return float64(float64(math.Float64bits(curve)-math.Float64bits(1)) / (1 << 55))
}

// A Scale is a quantiser: 2^Bits cells that cover a range of whole numbers.
// Codes count the cells from the lowest, and each stands for its middle.
type Scale struct {
	Law  Law
	Bits uint
	// The range is centre ± reach. It runs from half a unit below its lowest
	// number to half a unit above its highest.
	centre, reach float64
}

// newScale returns a scale that covers the numbers from lowest to highest.
func newScale(law Law, bits uint, lowest, highest float64) Scale {
	if law == Linear { // cells narrower than one unit would only waste codes
		spare := max(float64(uint64(1)<<bits)-(highest-lowest+1), 0)
		below := math.Floor(spare / 2)
		lowest, highest = lowest-below, highest+(spare-below)
	} else if lowest <= 0 && highest >= 0 { // the finest cells belong at silence
		highest = max(highest, -lowest)
		lowest = -highest
	}
	return Scale{law, bits, (lowest + highest) / 2, (highest - lowest + 1) / 2}
}

func (s *Scale) extent() (lowest, highest float64) {
	return s.centre - s.reach + 0.5, s.centre + s.reach - 0.5
}

// Code returns the cell that holds a value, or the nearest one.
func (s *Scale) Code(value float64) uint64 {
	offset, half := value-s.centre, uint64(1)<<(s.Bits-1)
	position := s.Law.compress(min(math.Abs(offset)/s.reach, 1))
	outwards := min(uint64(position*float64(half)), half-1)
	if offset < 0 {
		return half - 1 - outwards
	}
	return half + outwards
}

// Level returns the value that a code stands for.
func (s *Scale) Level(code uint64) float64 {
	half := float64(uint64(1) << (s.Bits - 1))
	position := (float64(code) + 0.5 - half) / half
	return s.centre + math.Copysign(s.reach*s.Law.expand(math.Abs(position)), position)
}

// exchange carries the scale. Any bits make a usable one.
func (s *Scale) exchange(w *wire.Wire) {
	s.Law = Law(w.Bits(uint64(s.Law), 2))
	s.Bits = uint(w.Bits(uint64(s.Bits-1), 5)) + 1
	s.centre = float64(float64(bitstream.Unfold(w.Sized(bitstream.Fold(int64(2*s.centre))))) / 2)
	s.reach = float64(float64(w.Sized(uint64(max(2*s.reach, 1))-1)+1) / 2)
}
