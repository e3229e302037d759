package codec

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/nutc/nutc/codec/internal/mode"
	"github.com/nutc/nutc/codec/internal/mode/pcm"
	"github.com/nutc/nutc/predictor"
)

// rules say which options a mode takes, and their defaults.
type rules struct {
	targets            []mode.TargetKind
	predicts           bool
	usualBits, maxBits int // a usualBits of 0 lets the mode choose
	hasLaw             bool
	usualPacking       Packing
}

const minBits = 2

var modeRules = map[Mode]rules{
	Residual: {
		targets:  []mode.TargetKind{mode.SNR, mode.SegmentalSNR, mode.MaxError, mode.Bitrate, mode.Lossless},
		predicts: true,
	},
	Flagged: {
		targets:  []mode.TargetKind{mode.SNR, mode.MaxError, mode.Lossless, mode.Threshold, mode.AdaptiveThreshold, mode.BeatQuantiser},
		predicts: true, maxBits: pcm.MaxBits, hasLaw: true, usualPacking: EntropyPacking,
	},
	ADPCM: {targets: []mode.TargetKind{mode.NoTarget}, predicts: true, usualBits: 4, maxBits: 5, usualPacking: EntropyPacking},
	G726:  {targets: []mode.TargetKind{mode.NoTarget}, usualBits: 4, maxBits: 5, hasLaw: true},
	PCM:   {targets: []mode.TargetKind{mode.NoTarget, mode.SNR, mode.MaxError, mode.Lossless}, maxBits: pcm.MaxBits, hasLaw: true},
}

// advice says what a mode offers, to someone who asked it for something else.
func (r *rules) advice() string {
	var names []string
	for _, kind := range r.targets {
		if kind != mode.NoTarget {
			names = append(names, targetNames[kind])
		}
	}
	if len(names) == 0 {
		return "the width of its codes, in bits, sets its quality"
	}
	return "it has " + strings.Join(names, ", ")
}

const (
	maxOrder      = predictor.MaxOrder
	minForgetting = 0.9
)

// resolve fills in the defaults for a signal, and checks the result.
func (o Options) resolve(f *Format) (Options, error) {
	o.Mode, o.Preset = cmp.Or(o.Mode, Residual), cmp.Or(o.Preset, DefaultPreset)
	rules := modeRules[o.Mode]
	if o.Target.kind == mode.NoTarget && !slices.Contains(rules.targets, mode.NoTarget) {
		o.Target = SNR(30)
	}
	if rules.predicts && o.Preset != BestPreset {
		order, forgetting := mode.DefaultModel(o.settings().Mode, f.Rate)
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
		oneOf("mode", o.Mode, modes), o.validatePreset(), oneOf("predictor", o.Predictor, predictors),
		oneOf("law", o.Law, laws), oneOf("packing", o.Packing, packings), o.Target.validate(f.Channels),
		o.validateTune(f), o.validateBurst(),
	); err != nil {
		return err
	}
	rules, subject := modeRules[o.Mode], fmt.Sprintf("the %s mode", o.Mode)
	if o.Preset == BestPreset {
		rules.predicts, subject = false, "the best preset"
	}
	switch {
	case !slices.Contains(rules.targets, o.Target.kind):
		return fmt.Errorf("%s has no %s target: %s", subject, o.Target.Name(), rules.advice())
	case o.Target.kind == mode.BeatQuantiser && o.Bits != 0 && float64(o.Bits) <= o.Target.values[0]:
		return fmt.Errorf("codes of %d bits cannot beat a quantiser of %g", o.Bits, o.Target.values[0])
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
	case o.Refresh < 0:
		return fmt.Errorf("the state cannot start afresh every %d frames", o.Refresh)
	case o.Threads < 0:
		return fmt.Errorf("the number of threads cannot be %d", o.Threads)
	}
	return nil
}

func (o *Options) validatePreset() error {
	if err := oneOf("preset", o.Preset, append([]Preset{BetterPreset}, presets...)); err != nil {
		return err
	}
	switch {
	case o.Preset != DefaultPreset && o.Mode != Residual:
		return fmt.Errorf("the %s preset is for the residual mode, not %s", o.Preset, o.Mode)
	case o.Preset == BetterPreset && o.Predictor != Lattice:
		return fmt.Errorf("the better preset is for the lattice predictor, not %s", o.Predictor)
	}
	return nil
}

func (o *Options) validateTune(f *Format) error {
	switch {
	case o.Tune == "":
	case o.Tune != Listening:
		return fmt.Errorf("unknown tuning %q: there is only %q", o.Tune, Listening)
	case o.Mode != Residual:
		return fmt.Errorf("tuning for listening is for the residual mode, not %s", o.Mode)
	case o.Target.kind != mode.Bitrate:
		return fmt.Errorf("tuning for listening needs a bit rate: it adds noise where the sound hides it, which could break the %s target", o.Target.Name())
	case f.Encoding == Table:
		return errors.New("tuning for listening is for audio, not for a table")
	case f.Rate < mode.AudioRate:
		return fmt.Errorf("tuning for listening is for audio at %d Hz or more, not at %g Hz", mode.AudioRate, f.Rate)
	}
	return nil
}

func (o *Options) validateBurst() error {
	switch {
	case o.Burst == nil:
	case o.Target.kind != mode.Bitrate:
		return errors.New("a burst goes with a bit rate, and no other target")
	case *o.Burst < 0:
		return fmt.Errorf("a burst must be from 0 up, not %v", *o.Burst)
	}
	return nil
}

func oneOf[T ~string](what string, choice T, known []T) error {
	if !slices.Contains(known, choice) {
		return fmt.Errorf("unknown %s %q", what, choice)
	}
	return nil
}
