// Package grid turns real numbers into the integers that a mode codes, and back.
//
// Real signals are seldom arbitrary floats. Float audio often came from 16-bit
// integers, and a logger's column moves in steps such as 0.005. An [Extent]
// finds that [Grid]. What lies on no grid is either rounded to a fine one, if
// the target allows, or sent as a literal.
//
// A sensor stream has more: a grid with any gain (see [Calibration]), and a
// [Remainder] that makes a coarse grid exact. Package mapping chooses among them.
package grid

import (
	"errors"
	"math"

	"github.com/nutc/nutc/adpcm"
	"github.com/nutc/nutc/bitstream"
)

// A Grid gives the integer n the value (Origin + n·Stride) × base^Exponent.
type Grid struct {
	Kind           Kind
	Exponent       int
	Origin, Stride int64
	Bits           int // the signed width of n
	Calibration
}

// A Kind is a family of grids.
type Kind uint8

// The base is 2 or 10. The companded kinds number G.711's levels from −128 to
// 127 instead.
const (
	Binary Kind = iota
	Decimal
	MuLaw
	ALaw
)

const (
	maxDecimals = 22 // 10²² is the last power of ten that a float64 holds exactly
	maxExponent = 500
)

// Integers returns the grid of `bits`-bit integers whose low `shift` bits are 0.
func Integers(bits, shift int) Grid { return Grid{Exponent: shift, Stride: 1, Bits: bits - shift} }

// Companded returns the grid of the [MuLaw] or [ALaw] levels.
func Companded(kind Kind) Grid { return Grid{Kind: kind, Stride: 1, Bits: 8} }

// Unit returns the distance between neighbouring values.
func (g *Grid) Unit() float64 { return g.Distance(1) }

// Distance returns the distance between values that are n apart.
func (g *Grid) Distance(n int64) float64 {
	if g.Gain != 0 {
		return float64(float64(n) * g.Gain)
	}
	return g.scale(n * g.Stride)
}

// Value returns the value of n.
func (g *Grid) Value(n int32) float64 {
	switch g.Kind {
	case MuLaw:
		if n == -1 {
			return math.Copysign(0, -1)
		}
		return float64(adpcm.DecodeMuLaw(signAndMagnitude(byte(n)) ^ muLawMask))
	case ALaw:
		return float64(adpcm.DecodeALaw(signAndMagnitude(byte(n)) ^ aLawMask))
	}
	if g.Gain != 0 {
		return g.Form.Round(g.centre(int64(n)))
	}
	return g.scale(g.Origin + int64(n)*g.Stride)
}

// scale divides by a power of ten, because that gives the float64 nearest to
// the decimal, which is also what parsing its text gives.
func (g *Grid) scale(whole int64) float64 {
	if g.Kind == Decimal {
		return float64(whole) / math.Pow10(-g.Exponent)
	}
	return float64(float64(whole) * powerOfTwo(g.Exponent))
}

// Snap returns the integer whose value is nearest to x, unless x is out of range.
func (g *Grid) Snap(x float64) (n int32, ok bool) {
	if g.Gain != 0 {
		return g.cell(x)
	}
	var whole float64
	switch g.Kind {
	case MuLaw, ALaw:
		return g.rank(x)
	case Decimal:
		whole = float64(x * math.Pow10(-g.Exponent))
	default:
		whole = float64(x * powerOfTwo(-g.Exponent))
	}
	nearest, limit := math.RoundToEven((whole-float64(g.Origin))/float64(g.Stride)), powerOfTwo(g.Bits-1)
	if !(nearest >= -limit && nearest < limit && Ordinary(x)) {
		return 0, false
	}
	return int32(nearest), true
}

func (g *Grid) rank(x float64) (n int32, ok bool) {
	if !(x >= math.MinInt16 && x <= math.MaxInt16) {
		return 0, false
	}
	code := adpcm.EncodeALaw(int16(x)) ^ aLawMask
	if g.Kind == MuLaw {
		code = adpcm.EncodeMuLaw(int16(x)) ^ muLawMask
		if x == 0 && math.Signbit(x) {
			code = 0x80
		}
	}
	return int32(int8(signAndMagnitude(code))), true
}

// A G.711 code, less its mask, is a sign bit (1 for negative) and a magnitude.
const muLawMask, aLawMask = 0xFF, 0xD5

// signAndMagnitude converts from two's complement, and back again.
func signAndMagnitude(b byte) byte {
	if b&0x80 != 0 {
		return b ^ 0x7F
	}
	return b
}

// Ordinary reports whether x is 0 or far enough from overflow and underflow
// that sums of its square are accurate. Other values are sent as literals.
func Ordinary(x float64) bool {
	magnitude := math.Abs(x)
	return magnitude < 0x1p120 && (magnitude > 0x1p-400 || x == 0)
}

func powerOfTwo(exponent int) float64 { return math.Float64frombits(uint64(1023+exponent) << 52) }

// Write writes g.
func (g *Grid) Write(w *bitstream.BitWriter) {
	w.WriteBits(uint64(g.Kind), 2)
	w.WriteBits(uint64(g.Bits-1), 5)
	w.WriteGolomb(bitstream.Fold(int64(g.Exponent)), 2)
	w.WriteGolomb(bitstream.Fold(g.Origin), 0)
	w.WriteGolomb(uint64(g.Stride-1), 0)
}

// Read reads what [Grid.Write] wrote.
func Read(r *bitstream.BitReader) (Grid, error) {
	g := Grid{Kind: Kind(r.ReadBits(2)), Bits: int(r.ReadBits(5)) + 1}
	exponent := bitstream.Unfold(r.ReadGolomb(2))
	g.Origin = bitstream.Unfold(r.ReadGolomb(0))
	g.Stride = int64(r.ReadGolomb(0)) + 1
	lowest, highest := int64(-maxExponent), int64(maxExponent)
	if g.Kind == Decimal {
		lowest, highest = -maxDecimals, 0
	}
	if g.Bits < 2 || g.Stride < 1 || exponent < lowest || exponent > highest {
		return Grid{}, errors.New("its grid of values is out of range")
	}
	g.Exponent = int(exponent)
	return g, nil
}
