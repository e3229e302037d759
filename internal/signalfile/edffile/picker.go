package edffile

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/nutc/nutc/codec"
)

// A Picker takes channels of one rate out of a recording's frames, for a file of
// another kind.
type Picker struct {
	// Channels are the ones that it takes.
	Channels []Signal
	// Annotated says that it has passed over annotations.
	Annotated bool

	source   *Header
	part     Part
	physical bool
	scales   []float64 // 10 to the decimals of the time, and of each channel
	clock    Clock
	frame    int // within the record
	entered  bool
	picked   []float64
}

// NewPicker takes a part's channels as counts. If physical is set it gives each
// frame its time in seconds, and then the channels' values in their units.
func NewPicker(h *Header, p Part, physical bool) (*Picker, error) {
	k := &Picker{source: h, part: p, physical: physical, clock: p.clock(h), frame: int(p.Start % int64(h.frames))}
	for i := range h.Channels {
		if p.Channels == nil || i < len(p.Channels) {
			k.Channels = append(k.Channels, h.Channels[p.channel(i)])
		}
	}
	if len(k.Channels) == 0 {
		return nil, fmt.Errorf("the recording has nothing but annotations: write it as %s", h.Name())
	}
	if slices.ContainsFunc(k.Channels, func(s Signal) bool { return s.Count != k.Channels[0].Count }) {
		return nil, fmt.Errorf("only %s holds channels of different rates: choose those of one with WriteOptions.Channels. %s", h.Name(), h.byRate(k.Channels))
	}
	k.scales = []float64{1e9}
	for _, s := range k.Channels {
		k.scales = append(k.scales, math.Pow10(4-int(math.Floor(math.Log10(math.Abs(s.Gain))))))
	}
	return k, nil
}

// byRate lists the first few labels at each of the first few rates.
func (h *Header) byRate(channels []Signal) string {
	const few = 8
	var groups []string
	for rest := slices.Clone(channels); len(rest) > 0 && len(groups) < few; {
		var labels []string
		first := rest[0]
		rest = slices.DeleteFunc(rest, func(s Signal) bool {
			if s.Count == first.Count {
				labels = append(labels, fmt.Sprintf("%q", s.Label))
			}
			return s.Count == first.Count
		})
		if len(labels) > few {
			labels = append(labels[:few-1], fmt.Sprint("and ", len(labels)-few+1, " more"))
		}
		groups = append(groups, fmt.Sprintf("At %g Hz: %s", h.Rate(&first), strings.Join(labels, ", ")))
	}
	return strings.Join(groups, ". ")
}

// Frames returns how many the part gives, or −1.
func (k *Picker) Frames() int64 {
	if k.part.Frames < 0 {
		return -1
	}
	s, frames := &k.Channels[0], int64(k.source.frames)
	before := func(frame int64) int64 {
		return frame/frames*int64(s.Count) + int64(s.before(int(frame%frames), int(frames)))
	}
	return before(k.part.Start+k.part.Frames) - before(k.part.Start)
}

// Pick returns what it takes of some frames. That is valid until the next call.
func (k *Picker) Pick(samples []float64, notes []codec.Note) []float64 {
	h, s := k.source, &k.Channels[0]
	k.picked = k.picked[:0]
	for i := 0; len(samples) > 0; i, samples = i+1, samples[len(h.Channels):] {
		var text string
		for ; len(notes) > 0 && notes[0].Frame <= i; notes = notes[1:] {
			if notes[0].Key == textKey {
				text = notes[0].Text
			}
			if notes[0].Key >= textKey && !k.Annotated {
				lists, _ := parseAnnotations(notes[0].Text)
				k.Annotated = len(lists) > 0
			}
		}
		if k.frame == 0 || !k.entered {
			k.clock.advance(text)
		}
		if n := s.before(k.frame, h.frames); n < s.before(k.frame+1, h.frames) {
			k.take(samples, k.clock.Onset.Seconds()+float64(n)/h.Rate(s))
		}
		k.frame, k.entered = (k.frame+1)%h.frames, true
	}
	return k.picked
}

func (k *Picker) take(frame []float64, seconds float64) {
	if k.physical {
		k.picked = append(k.picked, math.Round(seconds*k.scales[0])/k.scales[0])
	}
	lowest, highest := k.source.limits()
	for i := range k.Channels {
		s, v := &k.Channels[i], min(max(frame[k.part.channel(i)], lowest), highest)
		if k.physical { // to five digits of a count, which hides the float's own rounding
			v = math.Round((float64(s.Gain*v)+s.Offset)*k.scales[1+i])/k.scales[1+i] + 0 // adding 0 turns −0 into 0
		}
		k.picked = append(k.picked, v)
	}
}
