package codec

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/nutc/nutc/codec/internal/mode"
)

// A Target is a promise about the decoded signal. The zero value means SNR(30)
// in the Residual and Flagged modes, and no promise in the others, where the
// width of a code settles the quality.
type Target struct {
	kind   mode.TargetKind
	values []float64
}

var targetNames = [mode.TargetKinds]string{
	"none", "snr", "seg-snr", "max-error", "bitrate", "lossless", "threshold", "adaptive-threshold", "beat-bits",
}

// SNR promises a signal-to-noise ratio of at least the given decibels, 0 to 300,
// over the whole signal. Without an [Encoder.Preview] it also holds from the
// start to the end of every block or packet.
func SNR(decibels float64) Target { return Target{mode.SNR, []float64{decibels}} }

// SegmentalSNR promises at least the given decibels in every 20 ms of every
// channel, so the noise follows the signal's level. Residual mode only.
func SegmentalSNR(decibels float64) Target { return Target{mode.SegmentalSNR, []float64{decibels}} }

// MaxError promises that no sample is off by more than a bound, in the signal's
// own units. Give one bound, or one for each channel.
func MaxError(bounds ...float64) Target { return Target{mode.MaxError, slices.Clone(bounds)} }

// Bitrate promises at most the given kilobits per second, counting every byte
// and all channels. A stream keeps to it as a whole. Without an [Encoder.Preview]
// it must also do so at least every million samples. Packets keep to it over any four
// seconds or more, or else as [Options.Burst] says. Residual mode only.
func Bitrate(kbps float64) Target { return Target{mode.Bitrate, []float64{kbps}} }

// Lossless promises every sample exactly, except that all NaNs come back alike.
func Lossless() Target { return Target{kind: mode.Lossless} }

// Threshold makes the Flagged mode send each sample whose prediction is off by
// more than t, in the signal's own units.
func Threshold(t float64) Target { return Target{mode.Threshold, []float64{t}} }

// AdaptiveThreshold is [Threshold] with t scaled by the share of the signal's
// power that the predictor leaves unexplained.
func AdaptiveThreshold(t float64) Target { return Target{mode.AdaptiveThreshold, []float64{t}} }

// BeatQuantiser makes the Flagged mode send each sample whose prediction is
// worse than its code in a quantiser of the given, smaller, width.
func BeatQuantiser(bits int) Target { return Target{mode.BeatQuantiser, []float64{float64(bits)}} }

// Name returns the command line's name for the target, such as "max-error", or
// "none".
func (t Target) Name() string { return targetNames[t.kind] }

// Values returns the numbers that the target was made with.
func (t Target) Values() []float64 { return slices.Clone(t.values) }

// String returns the name and the values, such as "snr 30".
func (t Target) String() string {
	words := []string{t.Name()}
	for _, v := range t.values {
		words = append(words, strconv.FormatFloat(v, 'g', -1, 64))
	}
	return strings.Join(words, " ")
}

func (t Target) validate(channels int) error {
	name, count := t.Name(), 1
	switch {
	case t.kind == mode.NoTarget || t.kind == mode.Lossless:
		count = 0
	case t.kind == mode.MaxError && len(t.values) > 1:
		count = channels
	}
	if len(t.values) != count {
		return fmt.Errorf("%s has %d values, and the signal has %d channels", name, len(t.values), channels)
	}
	for _, v := range t.values {
		switch {
		case !(v >= 0) || math.IsInf(v, 0):
			return fmt.Errorf("%s must be a number from 0 up, not %g", name, v)
		case v == 0 && t.kind == mode.Bitrate:
			return fmt.Errorf("%s must be above 0", name)
		case v > 1e12 && t.kind == mode.Bitrate:
			return fmt.Errorf("%s must be at most 1e12 kbit/s, not %g", name, v)
		case v > 300 && (t.kind == mode.SNR || t.kind == mode.SegmentalSNR):
			return fmt.Errorf("%s must be at most 300 dB, not %g", name, v)
		case (v < minBits || v > 31 || v != math.Trunc(v)) && t.kind == mode.BeatQuantiser:
			return fmt.Errorf("%s must be from %d to 31, not %g", name, minBits, v)
		}
	}
	return nil
}
