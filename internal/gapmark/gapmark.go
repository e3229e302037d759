// Package gapmark says where a signal's gaps are. It marks as missing the samples
// that `decoder fill` is told of, and lists those that were estimated.
package gapmark

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/internal/cli"
)

// A Range is the value of --gap.
type Range struct {
	text     string
	from, to cli.Time
}

// UnmarshalText parses FROM-TO or FROM+LENGTH.
func (r *Range) UnmarshalText(text []byte) error {
	r.text = string(text)
	for at, mark := range r.text { // an exponent may have a sign too, so try each
		if !strings.ContainsRune("-+", mark) || r.from.UnmarshalText(text[:at]) != nil || r.to.UnmarshalText(text[at+1:]) != nil {
			continue
		}
		if mark == '+' {
			r.to += r.from
		}
		if r.to <= r.from {
			return fmt.Errorf("%q does not end after it starts", text)
		}
		return nil
	}
	return fmt.Errorf("%q is not a range such as 1.5s-1.52s or 1:30+20ms", text)
}

// A Marker reads a signal, and sets the samples that are marked to NaN.
type Marker struct {
	cli.Source
	// Watch, if set, sees each frame as it was and as marked.
	Watch func(original, marked []float64)

	format   codec.Format
	channels []int
	ranges   []Range // those not yet begun, earliest first
	until    int64   // the end of those that have
	mask     *mask
	frame    int64
	original []float64
}

// New marks the given channels within the ranges, and wherever the file at
// maskPath says, unless that is empty.
func New(source cli.Source, channels []int, ranges []Range, maskPath string) (*Marker, error) {
	f := source.Format()
	m := &Marker{Source: source, format: f, channels: channels, ranges: slices.Clone(ranges)}
	slices.SortFunc(m.ranges, func(a, b Range) int { return cmp.Compare(a.from, b.from) })
	for _, r := range m.ranges {
		if r.from.Frames(f.Rate) == r.to.Frames(f.Rate) {
			return nil, cli.Usage(fmt.Errorf("--gap %s holds no sample at %g Hz", r.text, f.Rate))
		}
		if frames := source.Frames(); frames >= 0 && r.from.Frames(f.Rate) >= frames {
			return nil, m.pastTheEnd(r, frames)
		}
	}
	if maskPath == "" {
		return m, nil
	}
	var err error
	m.mask, err = openMask(maskPath, f.Channels-cli.FirstChannel(f))
	return m, err
}

func (m *Marker) pastTheEnd(r Range, frames int64) error {
	return fmt.Errorf("--gap %s starts after the input ends, at %g s", r.text, float64(frames)/m.format.Rate)
}

// Read reads whole frames.
func (m *Marker) Read(samples []float64) (int, error) {
	n, err := m.Source.Read(samples)
	for frame := range slices.Chunk(samples[:n], m.format.Channels) {
		marks, err := m.mask.next()
		if err != nil {
			return 0, err
		}
		m.mark(frame, marks)
		m.frame++
	}
	switch {
	case !errors.Is(err, io.EOF):
		return n, err
	case len(m.ranges) > 0:
		return n, m.pastTheEnd(m.ranges[0], m.frame)
	}
	return n, cmp.Or(m.mask.finish(), io.EOF)
}

// mark takes one frame, and its marks from the mask if there is one.
func (m *Marker) mark(frame, marks []float64) {
	for len(m.ranges) > 0 && m.ranges[0].from.Frames(m.format.Rate) <= m.frame {
		m.until, m.ranges = max(m.until, m.ranges[0].to.Frames(m.format.Rate)), m.ranges[1:]
	}
	m.original = append(m.original[:0], frame...)
	for _, channel := range m.channels {
		if m.frame < m.until || len(marks) > 0 && marks[(channel-cli.FirstChannel(m.format))%len(marks)] != 0 {
			frame[channel] = math.NaN()
		}
	}
	if m.Watch != nil {
		m.Watch(m.original, frame)
	}
}

// Notes returns those of the frames that the last Read gave.
func (m *Marker) Notes() []codec.Note { return cli.NotesOf(m.Source) }

// Close closes the mask.
func (m *Marker) Close() { m.mask.close() }
