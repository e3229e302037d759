package cli

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/internal/plural"
)

// frameNoun returns what people call a signal's frames.
func frameNoun(f codec.Format) string {
	if f.Encoding == codec.Table && f.Rates == nil {
		return "row"
	}
	return "frame"
}

// Pace says how often a signal is sampled, to follow a count of its frames or
// channels: " at 8000 Hz", or ", a row every 60 s".
func Pace(f codec.Format) string {
	if f.Rate < 1 {
		return fmt.Sprintf(", a %s every %s", frameNoun(f), span(1/f.Rate))
	}
	if f.Rates != nil && slices.Min(f.Rates) < slices.Max(f.Rates) {
		return " at up to " + significant(f.Rate, 7) + " Hz"
	}
	return " at " + significant(f.Rate, 7) + " Hz"
}

// Length says how long some frames of a signal are: "6.60 s, 52800 frames".
func Length(f codec.Format, frames int64) string {
	seconds := float64(frames) / f.Rate
	lasts := Figure(seconds) + " s"
	if seconds >= hour || f.Rate < 1 {
		lasts = span(seconds)
	}
	return lasts + ", " + plural.Count(frames, frameNoun(f))
}

// Density says how many bytes a signal takes for its length: "23.10 kbit/s", or for
// a slow one "1.6 bytes a row", or for a recording "6.2 bits a sample". It is empty for
// a signal of no frames.
func Density(f codec.Format, bytes, frames int64) string {
	switch kbps := Kbps(bytes, float64(frames)/f.Rate); {
	case kbps == nil:
		return ""
	case f.Rates != nil:
		return significant(8*float64(bytes)/samplesIn(f, frames), 3) + " bits a sample"
	case f.Rate <= 1 || *kbps < 0.1 && f.Rate < 1000:
		return fmt.Sprintf("%s bytes a %s", significant(float64(bytes)/float64(frames), 3), frameNoun(f))
	default:
		return Figure(*kbps) + " kbit/s"
	}
}

const hour = 3600

// span writes a time in the largest unit of which it has at least two.
func span(seconds float64) string {
	for _, unit := range []struct {
		name    string
		seconds float64
	}{{"days", 24 * hour}, {"h", hour}, {"min", 60}} {
		if seconds >= 2*unit.seconds {
			return significant(seconds/unit.seconds, 4) + " " + unit.name
		}
	}
	return significant(seconds, 4) + " s"
}

// significant rounds to so many digits, with an exponent only for absurd sizes.
func significant(x float64, digits int) string {
	short := strconv.FormatFloat(x, 'g', digits, 64)
	if x != 0 && (x < 1e-6 || x >= 1e12) {
		return short
	}
	if x < math.Pow10(digits) {
		x, _ = strconv.ParseFloat(short, 64) // it was just written
	} else {
		x = math.Round(x)
	}
	return strconv.FormatFloat(x, 'f', -1, 64)
}
