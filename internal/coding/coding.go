// Package coding holds the choices of target and coder that the encoder has as flags, and
// the other languages as options in JSON, so that they mean the same everywhere.
package coding

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/nutc/nutc/codec"
)

// Choices are all of them but the maximum error, which each side spells in its own way.
type Choices struct {
	SNR      *float64 `json:"snr" group:"Target (choose one)" xor:"target" name:"snr" placeholder:"DB" help:"At least this signal-to-noise ratio (default 30, but a table is lossless)."`
	SegSNR   *float64 `json:"seg_snr" group:"Target (choose one)" xor:"target" name:"seg-snr" placeholder:"DB" help:"At least this SNR in every 20 ms."`
	Bitrate  *float64 `json:"bitrate" group:"Target (choose one)" xor:"target" placeholder:"KBPS" help:"At most this many kbit/s, counting every byte."`
	Lossless bool     `json:"lossless" group:"Target (choose one)" xor:"target" help:"Every sample exact, and every byte of a table."`

	Threshold         *float64 `json:"threshold" group:"Other rules of the flagged mode" xor:"target" placeholder:"T" help:"Send the samples whose prediction is off by more than T."`
	AdaptiveThreshold *float64 `json:"adaptive_threshold" group:"Other rules of the flagged mode" xor:"target" placeholder:"T" help:"The same, with T scaled by how hard the signal is to predict."`
	BeatBits          *int     `json:"beat_bits" group:"Other rules of the flagged mode" xor:"target" placeholder:"B" help:"Send the samples whose prediction is worse than B-bit PCM."`

	Tune       codec.Tuning    `json:"tune" group:"Coding" placeholder:"listening" help:"Spend --bitrate on how the audio sounds, instead of on its SNR."`
	Mode       codec.Mode      `json:"mode" group:"Coding" placeholder:"MODE" help:"residual (default), flagged, adpcm, g726 or pcm."`
	Preset     codec.Preset    `json:"preset" group:"Coding" placeholder:"PRESET" help:"default, better (smaller under an SNR or a bit rate, slower to encode) or best (smallest, much slower at both ends)."`
	Predictor  codec.Predictor `json:"predictor" group:"Coding" placeholder:"NAME" help:"lattice (default), kalman-rls or rls."`
	Order      *int            `json:"order" group:"Coding" placeholder:"N" help:"Past samples that a prediction draws on, 1 to 32."`
	Forgetting *float64        `json:"forgetting" group:"Coding" placeholder:"FACTOR" help:"The predictor's forgetting factor, 0.9 to 1 (default: the encoder chooses)."`
	Bits       int             `json:"bits" group:"Coding" placeholder:"B" help:"Code width in the flagged, adpcm, g726 and pcm modes."`
	Law        codec.Law       `json:"law" group:"Coding" placeholder:"LAW" help:"mulaw, alaw or linear codes, in the flagged, pcm and g726 modes."`
	Packing    codec.Packing   `json:"packing" group:"Coding" placeholder:"PACKING" help:"entropy (default) or fixed, in the flagged and adpcm modes."`
}

// CodecOptions returns the choices as the codec's options. maxError is the target that bounds
// the error, or nil if that was not chosen. With no target at all, the coding is lossless
// if preferLossless is set and the mode takes a target.
func (c *Choices) CodecOptions(maxError *codec.Target, preferLossless bool) (codec.Options, error) {
	o := codec.Options{Tune: c.Tune, Mode: c.Mode, Preset: c.Preset, Predictor: c.Predictor, Bits: c.Bits, Law: c.Law, Packing: c.Packing}
	if c.Order != nil {
		o.Order = *c.Order
	}
	if c.Forgetting != nil {
		o.Forgetting = *c.Forgetting
	}
	targets := map[string]codec.Target{}
	choose(targets, "snr", c.SNR, codec.SNR)
	choose(targets, "seg_snr", c.SegSNR, codec.SegmentalSNR)
	choose(targets, "bitrate", c.Bitrate, codec.Bitrate)
	choose(targets, "threshold", c.Threshold, codec.Threshold)
	choose(targets, "adaptive_threshold", c.AdaptiveThreshold, codec.AdaptiveThreshold)
	choose(targets, "beat_bits", c.BeatBits, codec.BeatQuantiser)
	if maxError != nil {
		targets["max_error"] = *maxError
	}
	takesTarget := c.Mode == "" || c.Mode == codec.Residual || c.Mode == codec.Flagged && c.Bits == 0 && c.Law == ""
	if c.Lossless || len(targets) == 0 && takesTarget && preferLossless {
		targets["lossless"] = codec.Lossless()
	}
	if len(targets) > 1 {
		return o, fmt.Errorf("%w: choose one target, not %s", codec.ErrOptions, strings.Join(slices.Sorted(maps.Keys(targets)), " and "))
	}
	for _, only := range targets {
		o.Target = only
	}
	return o, nil
}

func choose[V int | float64](targets map[string]codec.Target, name string, value *V, target func(V) codec.Target) {
	if value != nil {
		targets[name] = target(*value)
	}
}
