package cli

import "github.com/nutc/nutc/internal/signalfile"

// InputFlags say what an input file does not say for itself. Every command that
// reads a signal embeds them.
type InputFlags struct {
	Raw          string  `group:"Input" placeholder:"FORMAT" help:"Read bare samples: s16le, s24le, s32le, u8, f32le, f64le, mulaw, alaw, s16be and so on."`
	Rate         float64 `group:"Input" placeholder:"HZ" help:"Sample rate of raw samples, or of a CSV file with no time column."`
	Channels     int     `group:"Input" placeholder:"N" help:"Channels of raw samples (default 1)."`
	IgnoreLength bool    `group:"Input" help:"Read a WAV file to its end, whatever length its header states."`
	NoTags       bool    `group:"Input" help:"Leave out tags, pictures and markers."`
}

// ReadOptions returns the flags as options. Warnings go to warn, which may be
// nil. An error from the options' Validate is wrong usage.
func (f *InputFlags) ReadOptions(warn func(message string)) signalfile.ReadOptions {
	return signalfile.ReadOptions{
		Raw: f.Raw, Rate: f.Rate, Channels: f.Channels, IgnoreLength: f.IgnoreLength, NoTags: f.NoTags, Warn: warn,
	}
}
