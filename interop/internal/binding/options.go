package binding

import (
	"encoding/json"
	"fmt"
	"slices"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/internal/coding"
	"github.com/nutc/nutc/internal/table"
)

// Options say how to encode. Their names and meanings are those of the encoder's flags.
type Options struct {
	coding.Choices
	MaxError *Bounds `json:"max_error"`
	// PreferLossless treats any signal with no target as the encoder treats a table.
	PreferLossless bool `json:"-"`
	Threads        int  `json:"threads"`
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
func (o *Options) resolve(f codec.Format) (codec.Format, codec.Options, error) {
	f.Exact = slices.Clone(f.Exact)
	var maxError *codec.Target
	if b := o.MaxError; b != nil && b.Each != nil {
		maxError = new(codec.MaxError(b.Each...))
	} else if b != nil {
		bounds, err := table.MaxError(f, b.General, b.Named)
		if err != nil {
			return f, codec.Options{}, fmt.Errorf("%w: max_error: %w", codec.ErrOptions, err)
		}
		maxError = &bounds
	}
	options, err := o.CodecOptions(maxError, o.PreferLossless || f.Encoding == codec.Table)
	options.Threads = o.Threads
	return f, options, err
}
