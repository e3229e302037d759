package grid

import (
	"math"

	"github.com/nutc/nutc/bitstream"
)

// A Form is a way in which readings are written down, such as float32 or seven
// significant digits. It numbers the values that can be so written, in order, and
// a value's number is its ordinal. The zero value is float64.
type Form struct {
	Notation Notation
	// Places is how many decimals a Printed value has at most.
	Places int
	// Digits is how many significant digits a Printed value has at most, or 0 for no
	// limit. For a Whole one it is the signed width in bits.
	Digits int
	// Noisy means that a value may miss the form, as 0.30000000000000004 does. The
	// miss is its nudge, counted in float64 values.
	Noisy bool
}

// A Notation is a family of forms.
type Notation uint8

// The notations.
const (
	Double Notation = iota
	Single
	Printed
	Whole
)

// The limits of a Printed form.
const (
	MaxPlaces = maxDecimals
	MaxDigits = 12
)

// The highest ordinals.
const (
	maxDouble  = 0x7FEF_FFFF_FFFF_FFFF
	maxSingle  = 0x7F7F_FFFF
	maxPrinted = 1 << 60
)

// Nearest returns the ordinal of the value nearest to x, which must not be NaN.
func (f *Form) Nearest(x float64) int64 {
	switch f.Notation {
	case Double:
		return signed(min(int64(math.Float64bits(math.Abs(x))), maxDouble), x)
	case Single:
		return signed(int64(math.Float32bits(float32(min(math.Abs(x), math.MaxFloat32)))), x)
	case Whole:
		if limit := powerOfTwo(f.Digits - 1); x < -limit {
			x = -limit
		} else if x > limit-1 {
			x = limit - 1
		}
		return int64(math.RoundToEven(x))
	}
	// Each digit too many drops a decimal, and the ordinals go on from there.
	size, places, skipped := math.Abs(x), f.Places, int64(0)
	whole := shifted(size, places)
	for f.Digits > 0 && whole >= math.Pow10(f.Digits) && places > -maxDecimals {
		places--
		whole, skipped = shifted(size, places), skipped+f.decade()
	}
	ordinal := int64(math.RoundToEven(min(whole, maxPrinted))) + skipped
	if x < 0 {
		return -ordinal
	}
	return ordinal
}

// Value returns the value of an ordinal, or of the nearest one that there is.
func (f *Form) Value(ordinal int64) float64 {
	size := max(ordinal, ^ordinal)
	switch f.Notation {
	case Double:
		return math.Float64frombits(uint64(min(size, maxDouble)) | uint64(ordinal)&(1<<63))
	case Single:
		return float64(math.Float32frombits(uint32(min(size, maxSingle)) | uint32(ordinal>>32)&(1<<31)))
	case Whole:
		limit := int64(1) << (f.Digits - 1)
		return float64(max(-limit, min(limit-1, ordinal)))
	}
	ordinal = max(-maxPrinted, min(maxPrinted, ordinal))
	size, places := max(ordinal, -ordinal), f.Places
	for f.Digits > 0 && float64(size) >= math.Pow10(f.Digits) && places > -maxDecimals {
		size, places = size-f.decade(), places-1
	}
	if ordinal < 0 {
		size = -size
	}
	return shifted(float64(size), -places)
}

// Round returns the value nearest to x.
func (f *Form) Round(x float64) float64 { return f.Value(f.Nearest(x)) }

// Spacing returns how far apart the values are just below a magnitude.
func (f *Form) Spacing(size float64) float64 {
	ordinal := max(1, f.Nearest(size))
	return f.Value(ordinal) - f.Value(ordinal-1)
}

// from returns the ordinal of the first value that is not below x.
func (f *Form) from(x float64) int64 {
	ordinal := f.Nearest(x)
	if f.Value(ordinal) < x {
		return ordinal + 1
	}
	return ordinal
}

// decade returns how many values have all of f's digits and one exponent.
func (f *Form) decade() int64 { return 9 * int64(math.Pow10(f.Digits-1)) }

// shifted moves x's decimal point to the right, with one rounding.
func shifted(x float64, places int) float64 {
	if places < 0 {
		return x / math.Pow10(-places)
	}
	return float64(x * math.Pow10(places))
}

// signed returns the ordinal of a float from that of its magnitude. −0 is −1.
func signed(size int64, x float64) int64 {
	if math.Signbit(x) {
		return ^size
	}
	return size
}

// Nudge returns how many float64 values x lies above y, modulo 2⁶⁴.
func Nudge(x, y float64) int64 {
	return signed(int64(math.Float64bits(math.Abs(x))), x) - signed(int64(math.Float64bits(math.Abs(y))), y)
}

// Nudged undoes [Nudge], for any x.
func Nudged(y float64, nudge int64) float64 {
	ordinal := signed(int64(math.Float64bits(math.Abs(y))), y) + nudge
	return math.Float64frombits(uint64(max(ordinal, ^ordinal)) | uint64(ordinal)&(1<<63))
}

// FormBits is the width of [Form.Code].
const FormBits = 12

// Code packs a form that is not Whole, whose width a stream's header gives.
func (f *Form) Code() uint64 {
	code := uint64(f.Notation)<<10 | uint64(f.Places)<<5 | uint64(f.Digits)<<1
	if f.Noisy {
		code++
	}
	return code
}

// FormOf undoes [Form.Code]. Any code gives a form that works.
func FormOf(code uint64) Form {
	return Form{
		Notation: min(Notation(code>>10), Printed), Noisy: code&1 == 1,
		Places: min(int(code>>5&31), MaxPlaces), Digits: min(int(code>>1&15), MaxDigits),
	}
}

func writeFloat(w *bitstream.BitWriter, x float64) {
	if w.WriteFlag(x != 0); x != 0 {
		w.WriteBits(math.Float64bits(x), 64)
	}
}

func readFloat(r *bitstream.BitReader) float64 {
	if !r.ReadFlag() {
		return 0
	}
	return math.Float64frombits(r.ReadBits(64))
}
