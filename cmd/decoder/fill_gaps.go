package main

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

// A timeRange is the value of --gap.
type timeRange struct {
	text     string
	from, to cli.Time
}

func (r *timeRange) UnmarshalText(text []byte) error {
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

// A gapMarker reads a signal, and sets the samples that the flags mark to NaN.
type gapMarker struct {
	source   cli.Source
	format   codec.Format
	channels []int       // those that can have gaps: all but the time and the input
	ranges   []timeRange // those not yet begun, earliest first
	until    int64       // the end of those that have
	mask     *mask
	plot     *fillPlot
	frame    int64

	lastTime, firstStep float64
	uneven              bool
}

func (c *fillCommand) markGaps(source cli.Source, input *int) (*gapMarker, error) {
	f := source.Format()
	m := &gapMarker{source: source, format: f, ranges: c.Gap}
	for channel := firstChannel(f); channel < f.Channels; channel++ {
		if input == nil || channel != *input {
			m.channels = append(m.channels, channel)
		}
	}
	if len(m.channels) == 0 {
		return nil, cli.Usage(errors.New("no channel is left to fill"))
	}
	slices.SortFunc(m.ranges, func(a, b timeRange) int { return cmp.Compare(a.from, b.from) })
	for _, r := range m.ranges {
		if r.from.Frames(f.Rate) == r.to.Frames(f.Rate) {
			return nil, cli.Usage(fmt.Errorf("--gap %s holds no sample at %g Hz", r.text, f.Rate))
		}
		if frames := source.Frames(); frames >= 0 && r.from.Frames(f.Rate) >= frames {
			return nil, m.pastTheEnd(r, frames)
		}
	}
	if c.Mask == "" {
		return m, nil
	}
	var err error
	m.mask, err = openMask(c.Mask, f.Channels-firstChannel(f))
	return m, err
}

func (m *gapMarker) pastTheEnd(r timeRange, frames int64) error {
	return fmt.Errorf("--gap %s starts after the input ends, at %g s", r.text, float64(frames)/m.format.Rate)
}

func (m *gapMarker) Read(samples []float64) (int, error) {
	n, err := m.source.Read(samples)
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
func (m *gapMarker) mark(frame, marks []float64) {
	for len(m.ranges) > 0 && m.ranges[0].from.Frames(m.format.Rate) <= m.frame {
		m.until, m.ranges = max(m.until, m.ranges[0].to.Frames(m.format.Rate)), m.ranges[1:]
	}
	if m.format.Timed {
		m.checkTime(frame[0])
	}
	m.plot.addOriginal(frame)
	for _, channel := range m.channels {
		if m.frame < m.until || len(marks) > 0 && marks[(channel-firstChannel(m.format))%len(marks)] != 0 {
			frame[channel] = math.NaN()
		}
	}
	m.plot.addDamaged(frame)
}

// checkTime notes a step of time that is far from the first.
func (m *gapMarker) checkTime(time float64) {
	step := time - m.lastTime
	if m.frame == 1 {
		m.firstStep = step
	}
	m.uneven = m.uneven || m.frame > 1 && math.Abs(step-m.firstStep) > math.Abs(m.firstStep)*0.6
	m.lastTime = time
}
