package binding

import (
	"errors"
	"slices"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/signalfile"
	"github.com/nutc/nutc/internal/table"
)

// A Description is what can be said of a signal without reading it.
type Description struct {
	// Kind is that of the file which gives the signal back as it was.
	Kind     signalfile.Kind `json:"kind"`
	Rate     float64         `json:"rate"`
	Encoding codec.Encoding  `json:"encoding"`
	Bits     int             `json:"sample_bits"`
	// Timed says that the first channel is a table's time.
	Timed    bool      `json:"timed"`
	Channels []Channel `json:"channels"`
	// Frames is −1 if only reading will tell.
	Frames int64 `json:"frames"`
	// Target, such as "snr 30", Mode and Preset are empty unless the input is a stream.
	Target string       `json:"target"`
	Mode   codec.Mode   `json:"mode"`
	Preset codec.Preset `json:"preset"`
}

// A Channel says what a sample x stands for: Gain·x + Offset of its Unit. If its Rate
// is below the signal's, it is missing in the frames between its samples.
type Channel struct {
	Name   string  `json:"name"`
	Rate   float64 `json:"rate"`
	Unit   string  `json:"unit"`
	Gain   float64 `json:"gain"`
	Offset float64 `json:"offset"`
}

// Describe describes the source.
func (s *Source) Describe() Description {
	f := s.Format()
	d := Description{Kind: signalfile.KindOf(f), Rate: f.Rate, Encoding: f.Encoding, Bits: f.Bits, Timed: f.Timed, Frames: s.Frames()}
	scales := signalfile.Scales(f)
	for i, name := range signalfile.Names(f) {
		c := Channel{Name: name, Rate: f.Rate, Gain: 1}
		if i < len(scales) {
			c.Unit, c.Gain, c.Offset = scales[i].Unit, scales[i].Gain, scales[i].Offset
		}
		if f.Rates != nil {
			c.Rate = f.Rate * float64(f.Rates[i]) / float64(slices.Max(f.Rates))
		}
		d.Channels = append(d.Channels, c)
	}
	if decoder, ok := s.whole.(*codec.Decoder); ok {
		o := decoder.Options()
		d.Target, d.Mode, d.Preset = o.Target.String(), o.Mode, o.Preset
	}
	return d
}

// Annotations returns all those of a recording, whatever the stretch, and rewinds the source.
func (s *Source) Annotations() (all []table.Annotation, err error) {
	if kind := signalfile.KindOf(s.Format()); kind != signalfile.EDF && kind != signalfile.BDF {
		return nil, nil
	}
	gather := func(_ int64, note codec.Note) { all = append(all, table.Annotations(note)...) }
	if decoder, ok := s.whole.(*codec.Decoder); ok {
		err = decoder.ScanNotes(gather)
		return all, err
	}
	file, err := Open(s.in, OpenOptions{})
	if err != nil {
		return nil, err
	}
	err = Each(file, nil, func(_ []float64, notes []codec.Note) error {
		for _, note := range notes {
			gather(0, note)
		}
		return nil
	})
	return all, errors.Join(err, s.Rewind())
}
