package decoding

import (
	"slices"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/internal/cli"
)

// A Report is the summary of a decoding, for people and as JSON.
type Report struct {
	Frames   int64   `json:"frames"`
	Seconds  float64 `json:"seconds"`
	Rate     float64 `json:"rate"`
	Channels int     `json:"channels"`
	Losses   []Loss  `json:"losses"`

	// Remark ends the line for people, and Silent leaves that line out.
	Remark string `json:"-"`
	Silent bool   `json:"-"`
	format codec.Format
}

// Summarise describes some frames of a signal, with no losses.
func Summarise(f codec.Format, frames int64) Report {
	return Report{Frames: frames, Seconds: float64(frames) / f.Rate, Rate: f.Rate, Channels: f.Channels, Losses: []Loss{}, format: f}
}

func (r Report) String() string {
	if r.Silent {
		return ""
	}
	line := cli.Length(r.format, r.Frames) + cli.Pace(r.format)
	if r.Remark != "" {
		line += ", " + r.Remark
	}
	return line
}

// Lossiness says in what way a target lets a signal differ from its original, as in
// "a lossy copy (snr 30)". It is empty if the target keeps every sample.
func Lossiness(target codec.Target) string {
	switch target.Name() {
	case codec.Target{}.Name():
		return "a lossy copy"
	case codec.Lossless().Name():
		return ""
	case codec.MaxError().Name():
		if slices.Max(target.Values()) == 0 {
			return ""
		}
	}
	return "a lossy copy (" + target.String() + ")"
}
