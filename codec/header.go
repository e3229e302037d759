package codec

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/nutc/nutc/codec/internal/mode"
	"github.com/nutc/nutc/codec/internal/packet"
)

// This file translates between the API's names and a stream header's numbers.

// Each name stands at the place of its number in packages mode and packet.
var (
	encodings  = []Encoding{Integer, Float, MuLaw, ALaw, Table}
	modes      = []Mode{Residual, Flagged, ADPCM, G726, PCM}
	presets    = []Preset{DefaultPreset, BestPreset}
	predictors = []Predictor{"", Lattice, KalmanRLS, RLS}
	laws       = []Law{"", MuLawCodes, ALawCodes, LinearCodes}
	packings   = []Packing{"", EntropyPacking, FixedPacking}
)

// newHeader settles how a signal is to be coded.
func newHeader(f Format, o Options, live bool) (*packet.Header, error) {
	if err := f.validate(); err != nil {
		return nil, err
	}
	usualForgetting := o.Forgetting == 0
	o, err := o.resolve(&f)
	if err != nil {
		return nil, err
	}
	if o.Burst != nil && !live {
		return nil, fmt.Errorf("%w: a burst is for live packets, and a file keeps its bit rate as a whole", ErrOptions)
	}
	// Rounding a lossy result back to G.711's levels would break the promise.
	if f.companded() && (o.Target.kind != mode.Lossless || o.Mode != Residual) {
		f.Encoding, f.Bits = Integer, 16
	}
	h := packet.NewHeader(f.signal(), o.settings(), live)
	if live && o.Refresh > 0 {
		if usualForgetting { // a round one is six bytes shorter, and a lossy link repeats the header
			h.Coding.Forgetting = math.Round(o.Forgetting*1024) / 1024
		}
		h.Shorten(o.Refresh)
	}
	switch {
	case !o.Baseline:
		h.KeepLimits()
		h.DetectSensor()
	case f.Notes || f.Rates != nil:
		return nil, fmt.Errorf("%w: a baseline stream has no notes, and one rate for all its channels", ErrOptions)
	case h.Short:
		return nil, fmt.Errorf("%w: a baseline stream cannot start afresh within a block, as independent packets do", ErrOptions)
	case h.Coding.Listening:
		return nil, fmt.Errorf("%w: a baseline stream cannot be tuned for listening", ErrOptions)
	}
	return h, nil
}

// parseHeader accepts only what newHeader could have been given.
func parseHeader(encoded []byte) (*packet.Header, error) {
	h, err := packet.ParseHeader(encoded)
	if err == nil {
		f, o := formatOf(h), optionsOf(h)
		err = cmp.Or(f.validate(), o.validate(&f))
	}
	if err != nil {
		return nil, fmt.Errorf("cannot use the stream's header: %w", err)
	}
	return h, nil
}

func (f *Format) signal() packet.Signal {
	return packet.Signal{
		Rate:     f.Rate,
		Channels: f.Channels,
		Encoding: packet.Encoding(slices.Index(encodings, f.Encoding)),
		Bits:     f.Bits,
		Timed:    f.Timed,
		Notes:    f.Notes,
		Series:   f.Series,
		Exact:    slices.Clone(f.Exact),
		Rates:    slices.Clone(f.Rates),
		Metadata: bytes.Clone(f.Metadata),
	}
}

func formatOf(h *packet.Header) Format {
	s := &h.Signal
	return Format{
		Rate:     s.Rate,
		Channels: s.Channels,
		Encoding: encodings[s.Encoding],
		Bits:     s.Bits,
		Timed:    s.Timed,
		Notes:    s.Notes,
		Series:   s.Series,
		Rates:    slices.Clone(s.Rates),
		Metadata: bytes.Clone(s.Metadata),
	}
}

func (o *Options) settings() mode.Settings {
	s := mode.Settings{
		Target:     mode.Target{Kind: o.Target.kind, Values: o.Target.values},
		Mode:       mode.Mode(slices.Index(modes, o.Mode)),
		Preset:     mode.Preset(slices.Index(presets, o.Preset)),
		Predictor:  mode.Predictor(slices.Index(predictors, o.Predictor)),
		Order:      o.Order,
		Forgetting: o.Forgetting,
		Bits:       o.Bits,
		Law:        mode.Law(slices.Index(laws, o.Law)),
		Packing:    mode.Packing(slices.Index(packings, o.Packing)),
		Listening:  o.Tune == Listening,
	}
	if o.Preset == BetterPreset {
		s.Preset, s.Search = mode.Default, true
	}
	if o.Burst != nil {
		s.Target.Burst = new(o.Burst.Seconds())
	}
	return s
}

func optionsOf(h *packet.Header) Options {
	c := &h.Coding
	o := Options{
		Target:     Target{c.Target.Kind, c.Target.Values},
		Mode:       modes[c.Mode],
		Preset:     presets[c.Preset],
		Predictor:  predictors[c.Predictor],
		Order:      c.Order,
		Forgetting: c.Forgetting,
		Bits:       c.Bits,
		Law:        laws[c.Law],
		Packing:    packings[c.Packing],
	}
	if h.Short {
		o.Refresh = h.BlockFrames
	}
	if c.Listening {
		o.Tune = Listening
	}
	return o
}
