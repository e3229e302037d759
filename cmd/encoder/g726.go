package main

import (
	"cmp"
	"errors"
	"io"
	"math"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/signalfile/g726file"
	"github.com/nutc/nutc/internal/cli"
)

// A g726Sink writes G.726 for other programs, and measures it for the summary.
type g726Sink struct {
	*g726file.Writer
	out           *cli.Output
	stats         codec.Stats
	energy, noise float64
	bits          int
}

func newG726Sink(out *cli.Output, f codec.Format, o codec.Options, file g726file.Options) (sink, error) {
	if o.Mode = cmp.Or(o.Mode, codec.G726); o.Mode != codec.G726 {
		return nil, cli.Usage(errors.New("a G.726 file needs --mode g726"))
	}
	if err := g726file.Check(f); err != nil {
		return nil, err
	}
	if _, err := codec.NewEncoder(io.Discard, f, o); err != nil { // the same options are valid
		return nil, err
	}
	file.Bits, file.Law, file.Warn = cmp.Or(o.Bits, g726file.DefaultBits), codec.Encoding(o.Law), cli.Warn
	w, err := g726file.NewWriter(out.File, f, file)
	return &g726Sink{Writer: w, out: out, bits: file.Bits}, err
}

func (s *g726Sink) Write(samples []float64) error {
	if err := s.Writer.Write(samples); err != nil {
		return err
	}
	energy, noise, worst := s.energy, s.noise, s.stats.MaxError
	for i, y := range s.Decoded() {
		err := math.Abs(samples[i] - y)
		if energy, noise = energy+samples[i]*samples[i], noise+err*err; err > worst {
			worst = err
		}
	}
	s.energy, s.noise, s.stats.MaxError = energy, noise, worst
	s.stats.Frames += int64(len(samples))
	return nil
}

func (s *g726Sink) Close() error {
	err := s.Writer.Close()
	s.stats.Bytes = (s.stats.Frames*int64(s.bits) + 7) / 8
	if info, err := s.out.Stat(); err == nil && info.Mode().IsRegular() {
		s.stats.Bytes = info.Size()
	}
	return err
}

func (s *g726Sink) Stats() codec.Stats {
	s.stats.Sent, s.stats.SNR, s.stats.SegmentalSNR = s.stats.Frames, 10*math.Log10(s.energy/s.noise), math.NaN()
	return s.stats
}
