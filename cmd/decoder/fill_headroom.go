package main

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/signalfile"
	"github.com/nutc/nutc/internal/cli"
)

// A headroom is the format of the output. For --declip it has room beyond full scale.
type headroom struct {
	format codec.Format
	gain   float64 // a power of two, so known samples stay exact
}

func (c *fillCommand) headroom(f codec.Format) (headroom, error) {
	kind, named := signalfile.KindOfPath(c.Output)
	if !named {
		kind = signalfile.KindOf(f)
	}
	switch {
	case !c.Declip || f.Encoding == codec.Table:
		return headroom{f, 1}, nil
	case kind != signalfile.WAV && kind != signalfile.CSV && kind != signalfile.Raw:
		return headroom{}, cli.Usage(errors.New("this kind of output has no room beyond full scale for --declip: write a .wav file"))
	case f.Encoding == codec.Float:
		return headroom{f, 1}, nil
	}
	bits := f.Bits
	if f.Encoding != codec.Integer {
		bits = 16
	}
	if f.Encoding, f.Bits = codec.Float, 32; bits > 24 {
		f.Bits = 64
	}
	return headroom{f, math.Ldexp(1, 1-bits)}, nil
}

// convert brings samples to the output's scale, in place.
func (h headroom) convert(samples []float64) []float64 {
	floats.Scale(h.gain, samples)
	return samples
}
