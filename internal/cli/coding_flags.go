package cli

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/internal/table"
)

// CodingFlags choose a target and a way of coding.
type CodingFlags struct {
	SNR      *float64 `group:"Target (choose one)" xor:"target" name:"snr" placeholder:"DB" help:"At least this signal-to-noise ratio (default 30, but a table is lossless)."`
	SegSNR   *float64 `group:"Target (choose one)" xor:"target" name:"seg-snr" placeholder:"DB" help:"At least this SNR in every 20 ms."`
	MaxError []string `group:"Target (choose one)" xor:"target" sep:"none" placeholder:"[COLUMN=]E" help:"No sample off by more than E: counts for integer PCM, 1.0 = full scale for float, the column's or channel's unit for CSV and EDF. Repeat it to set them by name."`
	Bitrate  *float64 `group:"Target (choose one)" xor:"target" placeholder:"KBPS" help:"At most this many kbit/s, counting every byte."`
	Lossless bool     `group:"Target (choose one)" xor:"target" help:"Every sample exact, and every byte of a table."`

	Threshold         *float64 `group:"Other rules of the flagged mode" xor:"target" placeholder:"T" help:"Send the samples whose prediction is off by more than T."`
	AdaptiveThreshold *float64 `group:"Other rules of the flagged mode" xor:"target" placeholder:"T" help:"The same, with T scaled by how hard the signal is to predict."`
	BeatBits          *int     `group:"Other rules of the flagged mode" xor:"target" placeholder:"B" help:"Send the samples whose prediction is worse than B-bit PCM."`

	Tune       codec.Tuning    `group:"Coding" placeholder:"listening" help:"Spend --bitrate on how the audio sounds, instead of on its SNR."`
	Mode       codec.Mode      `group:"Coding" placeholder:"MODE" help:"residual (default), flagged, adpcm, g726 or pcm."`
	Preset     codec.Preset    `group:"Coding" placeholder:"PRESET" help:"default, better (smaller under an SNR or a bit rate, slower to encode) or best (smallest, much slower at both ends)."`
	Predictor  codec.Predictor `group:"Coding" placeholder:"NAME" help:"lattice (default), kalman-rls or rls."`
	Order      *int            `group:"Coding" placeholder:"N" help:"Past samples that a prediction draws on, 1 to 32."`
	Forgetting *float64        `group:"Coding" placeholder:"FACTOR" help:"The predictor's forgetting factor, 0.9 to 1 (default: the encoder chooses)."`
	Bits       int             `group:"Coding" placeholder:"B" help:"Code width in the flagged, adpcm, g726 and pcm modes."`
	Law        codec.Law       `group:"Coding" placeholder:"LAW" help:"mulaw, alaw or linear codes, in the flagged, pcm and g726 modes."`
	Packing    codec.Packing   `group:"Coding" placeholder:"PACKING" help:"entropy (default) or fixed, in the flagged and adpcm modes."`
	Baseline   bool            `group:"Coding" help:"Use only what the first release can read, for an old decoder or the one in C."`
}

// Options returns the flags as the codec's options for a signal. A column that
// --max-error gives a bound by name is taken out of f.Exact.
func (c *CodingFlags) Options(f codec.Format) (codec.Options, error) {
	o := codec.Options{
		Tune: c.Tune, Mode: c.Mode, Preset: c.Preset, Predictor: c.Predictor,
		Bits: c.Bits, Law: c.Law, Packing: c.Packing, Baseline: c.Baseline,
	}
	if c.Order != nil {
		o.Order = *c.Order
	}
	if c.Forgetting != nil {
		o.Forgetting = *c.Forgetting
	}
	switch {
	case c.Order != nil && o.Order == 0 || c.Forgetting != nil && o.Forgetting == 0: // the codec would take that for the default
		return o, Usage(errors.New("--order and --forgetting cannot be 0"))
	case c.SNR != nil:
		o.Target = codec.SNR(*c.SNR)
	case c.SegSNR != nil:
		o.Target = codec.SegmentalSNR(*c.SegSNR)
	case c.Bitrate != nil:
		o.Target = codec.Bitrate(*c.Bitrate)
	case c.Lossless:
		o.Target = codec.Lossless()
	case c.Threshold != nil:
		o.Target = codec.Threshold(*c.Threshold)
	case c.AdaptiveThreshold != nil:
		o.Target = codec.AdaptiveThreshold(*c.AdaptiveThreshold)
	case c.BeatBits != nil:
		o.Target = codec.BeatQuantiser(*c.BeatBits)
	case len(c.MaxError) > 0:
		var err error
		if o.Target, err = parseBounds(c.MaxError, f); err != nil {
			return o, Usage(fmt.Errorf("--max-error: %w", err))
		}
	case f.Encoding == codec.Table && (c.Mode == "" || c.Mode == codec.Residual || c.Mode == codec.Flagged && c.Bits == 0 && c.Law == ""):
		o.Target = codec.Lossless()
	}
	return o, nil
}

// parseBounds reads flags of the forms E and COLUMN=E. A column that no flag
// covers is kept exactly.
func parseBounds(flags []string, f codec.Format) (codec.Target, error) {
	var general float64
	named := map[string]float64{}
	for _, flag := range flags {
		split := strings.LastIndexByte(flag, '=')
		bound, err := strconv.ParseFloat(flag[split+1:], 64)
		if err != nil || !(bound >= 0) || math.IsInf(bound, 0) {
			return codec.Target{}, fmt.Errorf("%q is not a number from 0 up", flag[split+1:])
		}
		if split < 0 {
			general = bound
		} else {
			named[flag[:split]] = bound
		}
	}
	return table.MaxError(f, general, named)
}
