package g726file

import (
	"bytes"
	"fmt"
	"math"
	"slices"

	"github.com/nutc/nutc/adpcm"
	"github.com/nutc/nutc/internal/lpc"
	"github.com/nutc/nutc/internal/signalfile/stream"
)

// Bare codes say neither their width nor their bit order, and any bytes decode
// to something. But only the right reading gives a signal that a long linear
// predictor follows closely. With the wrong one its error is about 1 dB greater
// if whole codes have changed places, and some 30 dB if they have been cut up.
const (
	trialBytes   = 12000
	wholeCodes   = 15 // bytes, at any width
	trialFrame   = 256
	trialOrder   = 16
	orderMargin  = 0.3 // dB
	widthMargin  = 10  // dB
	significance = 2   // standard errors
)

// checkPacking warns if the bytes that have arrived make better sense in another
// bit order or at another width.
func (r *Reader) checkPacking() {
	_, _ = r.in.Peek(1) // Read reports a failure
	head, _ := r.in.Peek(r.in.Buffered())
	silence := len(head) - len(bytes.TrimLeft(head, "\xff"))
	head = head[silence-silence%wholeCodes:]
	head = head[:min(len(head), trialBytes)]
	if len(head) < 2*trialFrame || r.options.Warn == nil {
		return
	}
	kind, bits := r.options.Kind, r.Bits
	other := map[Kind]Kind{BigEndian: LittleEndian, LittleEndian: BigEndian}[kind]
	// Codes that were cut up are loud from the start, so a little tells the width.
	start := head[:min(len(head), trialBytes/4)]
	if asRead := residuals(start, kind, bits); slices.Max(asRead) > loudNoise {
		least := mean(asRead) - widthMargin
		for width := adpcm.MinBits; width <= adpcm.MaxBits; width++ {
			if level := min(mean(residuals(start, kind, width)), mean(residuals(start, other, width))); level < least && width != r.Bits {
				least, bits = level, width
			}
		}
		if mean(residuals(start, other, r.Bits)) < least+widthMargin/2 {
			bits = r.Bits
		}
	}
	var advice string
	if isClearlyLower(residuals(head, other, bits), residuals(head, kind, bits)) {
		advice = " ReadOptions.Kind " + string(other)
	}
	if bits != r.Bits {
		advice += fmt.Sprint(" G726Options.Bits ", bits)
	}
	if advice != "" {
		r.options.Warn.Warnf("these codes seem to be packed another way, and so decode to noise: try%s", advice)
	}
}

// loudNoise is a prediction error, in dB above one count, that cut-up codes always reach.
const loudNoise = 50

// residuals returns the power of the prediction error in each frame of a reading, in dB.
func residuals(codes []byte, kind Kind, bits int) (levels []float64) {
	in, _ := stream.NewInput(bytes.NewReader(codes))                     // nothing fails in memory
	r, _ := newReader(in, Options{Kind: kind, Bits: bits, Dialect: ITU}) // nor at a valid width
	for frame := make([]float64, trialFrame); ; {
		if n, _ := r.Read(frame); n < len(frame) {
			return levels
		}
		levels = append(levels, 10*math.Log10(0.01+residual(frame)))
	}
}

// residual returns the power that Burg's method leaves of a frame.
func residual(frame []float64) (power float64) {
	lpc.Burg(frame, trialOrder, func(forward, backward []float64) (float64, bool) {
		cross, energy := 0.0, 1e-9
		for i, f := range forward {
			cross, energy = cross+2*f*backward[i], energy+f*f+backward[i]*backward[i]
		}
		k := -cross / energy
		power = energy * (1 - k*k) / float64(2*len(forward))
		return k, true
	})
	return power
}

func mean(values []float64) (m float64) {
	for _, v := range values {
		m += v / float64(len(values))
	}
	return m
}

// isClearlyLower compares two readings frame by frame.
func isClearlyLower(levels, than []float64) bool {
	var sum, squares float64
	for i := range levels {
		gain := than[i] - levels[i]
		sum, squares = sum+gain, squares+gain*gain
	}
	return sum > orderMargin*float64(len(levels)) && sum > significance*math.Sqrt(squares)
}
