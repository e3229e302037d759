package codec

import (
	"cmp"
	"errors"
	"fmt"
	"runtime"
	"slices"

	"github.com/nutc/nutc/predictor"
)

// ErrOptions is wrapped by every error that comes from the choice of [Options].
var ErrOptions = errors.New("invalid options")

// Options say how to encode. The zero value of each field is its default. A
// field that the mode has no use for must be left zero.
type Options struct {
	// Target is the promise to keep.
	Target Target
	// Mode is Residual by default.
	Mode Mode
	// Preset applies to the Residual mode.
	Preset Preset
	// Predictor applies to the Residual, Flagged and ADPCM modes, and is Lattice
	// by default. [BestPreset] has its own, and takes no Order or Forgetting.
	Predictor Predictor
	// Order is how many past samples a prediction draws on, 1 to 32. The default
	// depends on the sample rate.
	Order int
	// Forgetting is how much of its memory the predictor keeps from one sample
	// to the next, 0.9 to 1. By default the encoder chooses.
	Forgetting float64
	// Bits is the width of a code: 2 to 5 in the ADPCM and G726 modes (default
	// 4), and 2 to 32 in the PCM and Flagged modes. By default those pick one
	// that keeps the promise, or 8 if there is none.
	Bits int
	// Law is the spacing of the levels in the Flagged and PCM modes, which by
	// default choose it. The G726 mode passes samples through this law of G.711.
	Law Law
	// Packing applies to the Flagged and ADPCM modes, and is EntropyPacking by default.
	Packing Packing
	// Threads is the most goroutines that an [Encoder] keeps busy. The default
	// is GOMAXPROCS.
	Threads int
}

// A Mode is a way of sending what the predictor missed.
type Mode string

const (
	// Residual sends each prediction error in steps of the tolerance.
	Residual Mode = "residual"
	// Flagged sends the PCM code of each sample that the predictor would miss.
	Flagged Mode = "flagged"
	// ADPCM sends errors in G.726's adaptive quantiser, less the zero ones.
	ADPCM Mode = "adpcm"
	// G726 is ITU-T G.726, for 8 kHz mono.
	G726 Mode = "g726"
	// PCM sends a code for every sample.
	PCM Mode = "pcm"
)

// A Preset trades CPU time for size.
type Preset string

const (
	// DefaultPreset is fast.
	DefaultPreset Preset = "default"
	// BestPreset is smaller, and about a hundred times slower at both ends.
	BestPreset Preset = "best"
)

// A Predictor names an adaptive model from package predictor.
type Predictor string

const (
	// Lattice is the Burg lattice, which is always stable.
	Lattice Predictor = "lattice"
	// KalmanRLS is recursive least squares with a Kalman filter over the gaps.
	KalmanRLS Predictor = "kalman-rls"
	// RLS is pseudo-linear recursive least squares.
	RLS Predictor = "rls"
)

// A Law spaces the levels of a PCM code.
type Law string

const (
	// MuLawCodes follow the µ-law curve, with fine steps for quiet samples.
	MuLawCodes Law = "mulaw"
	// ALawCodes follow the A-law curve.
	ALawCodes Law = "alaw"
	// LinearCodes have equal steps.
	LinearCodes Law = "linear"
)

// A Packing is a way of writing flags and codes.
type Packing string

const (
	// EntropyPacking is adaptive arithmetic coding.
	EntropyPacking Packing = "entropy"
	// FixedPacking is fixed-width codes and run-length flags, for simple receivers.
	FixedPacking Packing = "fixed"
)

// A stream header holds each choice as its place in one of these lists, so they
// only ever grow at the end.
var (
	encodings  = []Encoding{Integer, Float, MuLaw, ALaw, Table}
	modes      = []Mode{Residual, Flagged, ADPCM, G726, PCM}
	presets    = []Preset{DefaultPreset, BestPreset}
	predictors = []Predictor{"", Lattice, KalmanRLS, RLS}
	laws       = []Law{"", MuLawCodes, ALawCodes, LinearCodes}
	packings   = []Packing{"", EntropyPacking, FixedPacking}
)

const (
	maxOrder      = predictor.MaxOrder
	minForgetting = 0.9
)

// resolve fills in the defaults for a signal, and checks the result.
func (o Options) resolve(f *Format) (Options, error) {
	o.Mode, o.Preset = cmp.Or(o.Mode, Residual), cmp.Or(o.Preset, DefaultPreset)
	rules := modeRules[o.Mode]
	if o.Target.kind == noTarget && !slices.Contains(rules.targets, noTarget) {
		o.Target = SNR(30)
	}
	if rules.predicts && o.Preset == DefaultPreset {
		order, forgetting := rules.model(f.Rate)
		o.Predictor = cmp.Or(o.Predictor, Lattice)
		o.Order, o.Forgetting = cmp.Or(o.Order, order), cmp.Or(o.Forgetting, forgetting)
	}
	o.Bits, o.Packing = cmp.Or(o.Bits, rules.usualBits), cmp.Or(o.Packing, rules.usualPacking)
	if err := o.validate(f); err != nil {
		return Options{}, fmt.Errorf("%w: %w", ErrOptions, err)
	}
	return o, nil
}

// validate checks options that have no defaults left to fill in.
func (o *Options) validate(f *Format) error {
	if err := cmp.Or(
		oneOf("mode", o.Mode, modes), oneOf("preset", o.Preset, presets), oneOf("predictor", o.Predictor, predictors),
		oneOf("law", o.Law, laws), oneOf("packing", o.Packing, packings), o.Target.validate(f.Channels),
	); err != nil {
		return err
	}
	rules, subject := modeRules[o.Mode], fmt.Sprintf("the %s mode", o.Mode)
	if o.Preset == BestPreset {
		if o.Mode != Residual {
			return fmt.Errorf("the best preset is for the residual mode, not %s", o.Mode)
		}
		rules.predicts, subject = false, "the best preset"
	}
	switch {
	case !slices.Contains(rules.targets, o.Target.kind):
		return fmt.Errorf("%s has no %s target: %s", subject, o.Target.Name(), rules.advice())
	case o.Target.kind == beatTarget && o.Bits != 0 && float64(o.Bits) <= o.Target.value(0):
		return fmt.Errorf("codes of %d bits cannot beat a quantiser of %g", o.Bits, o.Target.value(0))
	case o.Mode == G726 && (f.Rate != 8000 || f.Channels != 1 || f.Encoding == Table):
		return fmt.Errorf("%s takes 8000 Hz mono audio, not %d channels of %s samples at %g Hz", subject, f.Channels, f.Encoding, f.Rate)
	case !rules.predicts && (o.Predictor != "" || o.Order != 0 || o.Forgetting != 0):
		return fmt.Errorf("%s has no predictor, order or forgetting factor to choose", subject)
	case rules.predicts && (o.Predictor == "" || o.Order < 1 || o.Order > maxOrder):
		return fmt.Errorf("the predictor's order must be from 1 to %d, not %d", maxOrder, o.Order)
	case rules.predicts && !(o.Forgetting >= minForgetting && o.Forgetting <= 1):
		return fmt.Errorf("the forgetting factor must be from %g to 1, not %g", minForgetting, o.Forgetting)
	case rules.maxBits == 0 && o.Bits != 0:
		return fmt.Errorf("%s has no code width in bits", subject)
	case (o.Bits != 0 || rules.usualBits != 0) && (o.Bits < minBits || o.Bits > rules.maxBits):
		return fmt.Errorf("%s has codes of %d to %d bits, not %d", subject, minBits, rules.maxBits, o.Bits)
	case !rules.hasLaw && o.Law != "":
		return fmt.Errorf("%s has no law to choose", subject)
	case (rules.usualPacking == "") != (o.Packing == ""):
		return fmt.Errorf("%s has no packing to choose", subject)
	case o.Threads < 0:
		return fmt.Errorf("the number of threads cannot be %d", o.Threads)
	}
	return nil
}

func oneOf[T ~string](what string, choice T, known []T) error {
	if !slices.Contains(known, choice) {
		return fmt.Errorf("unknown %s %q", what, choice)
	}
	return nil
}

func threadsOrDefault(threads int) int {
	if threads > 0 {
		return threads
	}
	return runtime.GOMAXPROCS(0)
}
