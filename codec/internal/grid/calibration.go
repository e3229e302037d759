package grid

import (
	"errors"
	"math"

	"github.com/nutc/nutc/bitstream"
)

// A Calibration is what a grid may have in a sensor stream, beyond what audio needs.
type Calibration struct {
	// If Gain is not 0, n has the value (Origin + n)·Gain + Offset, rounded to the
	// Form: a converter's counts, in physical units.
	Gain, Offset float64
	Form         Form
	// Rest, unless it is None, makes n only a cell in which the value lies. A
	// [Remainder] then tells the value.
	Rest Rest
	// Listed keeps a table of the values seen in each cell.
	Listed bool
	// Twin, if not 0, is how many channels back there is one with the same values,
	// which then need not be told again.
	Twin int
}

// Rest says where in their cells values are expected.
type Rest uint8

// The kinds of rest.
const (
	None    Rest = iota
	Centred      // at the cell's own value, or next to it
	Spread       // anywhere
)

// Calibrated reports whether g needs a sensor stream.
func (g *Grid) Calibrated() bool { return g.Calibration != Calibration{} }

// WriteCalibration writes what [Grid.Write] leaves out. The format is the form
// that the signal's every sample has, which is not written unless it is Double.
func (g *Grid) WriteCalibration(w *bitstream.BitWriter, format Form) {
	if w.WriteFlag(g.Calibrated()); !g.Calibrated() {
		return
	}
	if writeFloat(w, g.Gain); g.Gain != 0 {
		writeFloat(w, g.Offset)
	}
	if format.Notation == Double {
		w.WriteBits(g.Form.Code(), FormBits)
	}
	if w.WriteFlag(g.Rest != None); g.Rest != None {
		w.WriteFlag(g.Rest == Spread)
		w.WriteFlag(g.Listed)
		w.WriteGolomb(uint64(g.Twin), 0)
	}
}

// ReadCalibration reads what [Grid.WriteCalibration] wrote.
func (g *Grid) ReadCalibration(r *bitstream.BitReader, format Form) error {
	if !r.ReadFlag() {
		return nil
	}
	if g.Gain = readFloat(r); g.Gain != 0 {
		g.Offset = readFloat(r)
	}
	if g.Form = format; format.Notation == Double {
		g.Form = FormOf(r.ReadBits(FormBits))
	}
	var twin uint64
	if r.ReadFlag() {
		if g.Rest = Centred; r.ReadFlag() {
			g.Rest = Spread
		}
		g.Listed, twin = r.ReadFlag(), r.ReadGolomb(0)
	}
	if !Ordinary(g.Gain) || !Ordinary(g.Offset) || g.Gain < 0 || g.Gain == 0 && g.Rest == None || g.Kind > Decimal {
		return errors.New("its grid's calibration is out of range")
	}
	g.Twin = int(min(twin, math.MaxInt32))
	return nil
}

// centre returns the value of n before it is rounded to the form.
func (g *Grid) centre(n int64) float64 {
	if g.Gain != 0 {
		return float64(float64(g.Origin+n)*g.Gain) + g.Offset
	}
	return g.scale(g.Origin + n*g.Stride)
}

// cellBias keeps the edges of cells off round numbers, which many values are.
const cellBias = 0.5 + 0x1p-12

// cell returns the integer whose cell holds x, unless x is out of range.
func (g *Grid) cell(x float64) (n int32, ok bool) {
	cell, limit := math.Floor((x-g.centre(0))/g.Unit()+cellBias), powerOfTwo(g.Bits-1)
	if !(cell >= -limit && cell < limit && Ordinary(x)) {
		return 0, false
	}
	return int32(cell), true
}

// ordinals returns the first ordinal in n's cell, and how many there are.
func (g *Grid) ordinals(n int32) (first int64, count uint64) {
	reach := float64(g.Unit() * cellBias)
	first, end := g.Form.from(g.centre(int64(n))-reach), g.Form.from(g.centre(int64(n)+1)-reach)
	if end <= first {
		return first, 1
	}
	return first, uint64(end - first)
}
