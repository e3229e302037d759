package bridge

import (
	"math"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/repair"
	"github.com/nutc/nutc/internal/table"
)

// A stage is a filler or a smoother.
type stage interface {
	repair.Reader
	Notes() []codec.Note
}

type repaired struct {
	stage
	format codec.Format
}

func (r repaired) Format() codec.Format { return r.format }

// repair returns a signal as the request fills or smooths it.
func (r *request) repair(signal table.Reader) (_ table.Reader, err error) {
	const soundRate = 4000
	f := signal.Format()
	mended := repaired{format: f}
	if r.Fill == nil {
		mended.stage, err = repair.NewSmoother(signal, f, *r.Smooth)
		return mended, err
	}
	// Audio with no known sample in reach gets silence, but 0 may be far from a sensor's readings.
	if f.Rate < soundRate && !r.Fill.Declip {
		if fullScale := math.Ldexp(1, f.Bits-1); f.Encoding == codec.Integer {
			r.Fill.Round = func(_ int, x float64) float64 { return min(max(math.RoundToEven(x), -fullScale), fullScale-1) }
		}
		f.Encoding, f.Bits = codec.Table, 0
	}
	mended.stage, err = repair.NewFiller(signal, f, *r.Fill)
	return mended, err
}
