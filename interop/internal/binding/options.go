package binding

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/internal/table"
)

// Options say how to encode. Their names and meanings are those of the encoder's flags.
type Options struct {
	// At most one target is set.
	SNR               *float64 `json:"snr"`
	SegSNR            *float64 `json:"seg_snr"`
	MaxError          *Bounds  `json:"max_error"`
	Bitrate           *float64 `json:"bitrate"`
	Lossless          bool     `json:"lossless"`
	Threshold         *float64 `json:"threshold"`
	AdaptiveThreshold *float64 `json:"adaptive_threshold"`
	BeatBits          *int     `json:"beat_bits"`
	// PreferLossless treats any signal with no target as the encoder treats a table.
	PreferLossless bool `json:"-"`

	Tune       codec.Tuning    `json:"tune"`
	Mode       codec.Mode      `json:"mode"`
	Preset     codec.Preset    `json:"preset"`
	Predictor  codec.Predictor `json:"predictor"`
	Order      int             `json:"order"`
	Forgetting float64         `json:"forgetting"`
	Bits       int             `json:"bits"`
	Law        codec.Law       `json:"law"`
	Packing    codec.Packing   `json:"packing"`
	Threads    int             `json:"threads"`
}

// Bounds are maximum errors, as [table.MaxError] takes them. In JSON they are one
// number, or an object with a number for each name. They can also be a list with one
// for each channel, in the samples' own units.
type Bounds struct {
	General float64
	Named   map[string]float64
	Each    []float64
}

// UnmarshalJSON takes any of the three forms.
func (b *Bounds) UnmarshalJSON(text []byte) error {
	switch text[0] {
	case '{':
		return json.Unmarshal(text, &b.Named)
	case '[':
		return json.Unmarshal(text, &b.Each)
	default:
		return json.Unmarshal(text, &b.General)
	}
}

// resolve returns what an encoder of a signal is to be given.
func (o *Options) resolve(f codec.Format) (_ codec.Format, _ codec.Options, err error) {
	options := codec.Options{
		Tune: o.Tune, Mode: o.Mode, Preset: o.Preset, Predictor: o.Predictor, Order: o.Order,
		Forgetting: o.Forgetting, Bits: o.Bits, Law: o.Law, Packing: o.Packing, Threads: o.Threads,
	}
	f.Exact = slices.Clone(f.Exact)
	targets := map[string]codec.Target{}
	choose(targets, "snr", o.SNR, codec.SNR)
	choose(targets, "seg_snr", o.SegSNR, codec.SegmentalSNR)
	choose(targets, "bitrate", o.Bitrate, codec.Bitrate)
	choose(targets, "threshold", o.Threshold, codec.Threshold)
	choose(targets, "adaptive_threshold", o.AdaptiveThreshold, codec.AdaptiveThreshold)
	choose(targets, "beat_bits", o.BeatBits, codec.BeatQuantiser)
	if b := o.MaxError; b != nil && b.Each != nil {
		targets["max_error"] = codec.MaxError(b.Each...)
	} else if b != nil {
		if targets["max_error"], err = table.MaxError(f, b.General, b.Named); err != nil {
			return f, options, fmt.Errorf("%w: max_error: %w", codec.ErrOptions, err)
		}
	}
	needsTarget := o.Mode == "" || o.Mode == codec.Residual || o.Mode == codec.Flagged && o.Bits == 0 && o.Law == ""
	if o.Lossless || len(targets) == 0 && needsTarget && (o.PreferLossless || f.Encoding == codec.Table) {
		targets["lossless"] = codec.Lossless()
	}
	if len(targets) > 1 {
		return f, options, fmt.Errorf("%w: choose one target, not %s", codec.ErrOptions, strings.Join(slices.Sorted(maps.Keys(targets)), " and "))
	}
	for _, only := range targets {
		options.Target = only
	}
	return f, options, nil
}

func choose[V int | float64](targets map[string]codec.Target, name string, value *V, target func(V) codec.Target) {
	if value != nil {
		targets[name] = target(*value)
	}
}
