package cli

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/internal/plural"
)

// A Summary is the outcome of an encoding, for people and as JSON. A figure that
// is not a finite number, such as the SNR of an exact copy, is null.
type Summary struct {
	Frames       int64    `json:"frames"`
	Seconds      float64  `json:"seconds"`
	Bytes        int64    `json:"bytes"`
	Kbps         *float64 `json:"kbps"`
	SNR          *float64 `json:"snr_db"`
	SegmentalSNR *float64 `json:"segmental_snr_db"`
	MaxError     float64  `json:"max_error"`
	Lossless     bool     `json:"lossless"`
	ShareSent    *float64 `json:"share_sent"`
	ExactColumns []string `json:"exact_columns,omitempty"` // of a table under a lossy target
	Columns      []Column `json:"columns,omitempty"`
	Verified     bool     `json:"verified,omitempty"`

	format    codec.Format
	errorText string // MaxError with its units, for a recording
	sparse    bool   // the mode is about leaving samples out
}

// Summarise describes an encoding of a signal.
func Summarise(f codec.Format, mode codec.Mode, s codec.Stats) Summary {
	seconds, channels := float64(s.Frames)/f.Rate, f.Channels
	if f.Timed {
		channels--
	}
	return Summary{
		Frames: s.Frames, Seconds: seconds, Bytes: s.Bytes, Kbps: Kbps(s.Bytes, seconds),
		SNR: finite(s.SNR), SegmentalSNR: finite(s.SegmentalSNR), MaxError: s.MaxError, Lossless: s.MaxError == 0,
		ShareSent:    finite(float64(s.Sent) / float64(s.Frames) / float64(channels)),
		ExactColumns: exactColumns(f, s),
		format:       f,
		sparse:       mode == codec.Flagged || mode == codec.ADPCM,
	}
}

// Kbps returns a bit rate, or nil for a signal with no duration.
func Kbps(bytes int64, seconds float64) *float64 { return finite(float64(bytes) * 8 / 1000 / seconds) }

func finite(x float64) *float64 {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return nil
	}
	return &x
}

// String returns the summary in one line.
func (s Summary) String() string {
	parts := []string{fmt.Sprintf("%d bytes", s.Bytes)}
	if density := Density(s.format, s.Bytes, s.Frames); density != "" {
		parts = append(parts, density)
	}
	if s.SNR != nil {
		snr := fmt.Sprintf("SNR %.2f dB", *s.SNR)
		if s.SegmentalSNR != nil {
			snr += fmt.Sprintf(" (segmental %.1f)", *s.SegmentalSNR)
		}
		parts = append(parts, snr)
	}
	switch {
	case s.Lossless:
		parts = append(parts, "lossless")
	case s.errorText != "":
		parts = append(parts, "max error "+s.errorText)
	case s.format.Rates != nil:
		parts = append(parts, "max error "+plural.Count(int64(s.MaxError), "count"))
	case s.MaxError >= 1 && s.MaxError == math.Trunc(s.MaxError) && s.MaxError < 1e15:
		parts = append(parts, fmt.Sprintf("max error %.0f", s.MaxError))
	default:
		parts = append(parts, fmt.Sprintf("max error %.6g", s.MaxError))
	}
	if s.sparse && s.ShareSent != nil {
		parts = append(parts, fmt.Sprintf("%.1f%% of samples sent", 100**s.ShareSent))
	}
	if s.Verified {
		parts = append(parts, "verified")
	}
	if len(s.ExactColumns) > 0 {
		return strings.Join(parts, ", ") + "; kept exactly: " + quoteAll(s.ExactColumns)
	}
	return strings.Join(parts, ", ")
}

// Figure writes a number with two decimals, or three digits if it is very small or
// very large.
func Figure(x float64) string {
	if x < 1 || x >= 1e12 {
		return strconv.FormatFloat(x, 'g', 3, 64)
	}
	return strconv.FormatFloat(x, 'f', 2, 64)
}
