package packet

import (
	"fmt"
	"math"
	"slices"

	"github.com/nutc/nutc/codec/internal/mode/multirate"
	"github.com/nutc/nutc/codec/internal/mode/track"
)

// This file is the packet's side of package multirate. To all else in a packet, a
// frame in which a channel has no sample is one in which its sample is missing.

// MaxCycle bounds the frames in which the pattern of a signal's rates repeats.
const MaxCycle = 1 << 30

func (s *Signal) cycle() int { return slices.Max(s.Rates) }

// period returns the fewest frames after which the pattern repeats.
func (s *Signal) period() int {
	if s.Rates == nil {
		return 1
	}
	divisor := 0
	for _, count := range s.Rates {
		for count != 0 {
			divisor, count = count, divisor%count
		}
	}
	return s.cycle() / divisor
}

// ByRate returns the coder that newCoder makes, or one that has such a coder for the
// channels of each rate.
func (h *Header) ByRate(newCoder func(channels int, rate float64) track.Coder) track.Coder {
	s := &h.Signal
	if s.Rates == nil {
		return newCoder(h.Tracks(), s.Rate)
	}
	return multirate.New(func(channels, count int) track.Coder {
		return newCoder(channels, s.Rate*float64(count)/float64(s.cycle()))
	}, s.Rates)
}

// dueFrames returns the frames of p in which a slow channel has a sample. They are
// valid until the next call.
func (p *Packet) dueFrames(channel int) (due []int32, slow bool) {
	if p.Signal.Rates == nil || p.Signal.Rates[channel] == p.Signal.cycle() {
		return nil, false
	}
	p.due = multirate.Due(p.due[:0], p.Signal.Rates[channel], p.Signal.cycle(), p.beat, p.Frames)
	return p.due, true
}

// checkRates refuses a value in a frame that has no place for it, among those that
// are about to be put.
func (p *Outgoing) checkRates(samples []float64) error {
	if p.Signal.Rates == nil {
		return nil
	}
	channels, cycle := len(p.Signal.Rates), p.Signal.cycle()
	for channel, count := range p.Signal.Rates {
		if count == cycle {
			continue
		}
		frames := len(samples) / channels
		p.due = multirate.Due(p.due[:0], count, cycle, (p.beat+p.Frames)%cycle, frames)
		for frame, due := 0, p.due; frame < frames; frame++ {
			if len(due) > 0 && int(due[0]) == frame {
				due = due[1:]
			} else if x := samples[frame*channels+channel]; !math.IsNaN(x) {
				return fmt.Errorf("frame %d, channel %d: at its rate the channel has no sample here, so it must be NaN and not %v",
					p.Start+int64(p.Frames+frame), channel, x)
			}
		}
	}
	return nil
}

// encodeGaps returns a channel's part of gaps, which covers only its own samples.
func (p *Packet) encodeGaps(channel int) []byte {
	c := &p.Channels[channel]
	due, slow := p.dueFrames(channel)
	if !slow {
		return c.encodeGaps()
	}
	own := Channel{missing: make([]bool, len(due))}
	for i, frame := range due {
		if own.missing[i] = c.missing[frame]; len(c.literals) > 0 {
			own.literals = append(own.literals, c.literals[frame])
		}
	}
	return own.encodeGaps()
}

func (p *Packet) decodeGaps(channel int, part []byte) error {
	c := &p.Channels[channel]
	due, slow := p.dueFrames(channel)
	if !slow {
		return c.decodeGaps(part, p.Frames)
	}
	var own Channel
	if err := own.decodeGaps(part, len(due)); err != nil {
		return err
	}
	c.missing, c.literals = resized(c.missing, p.Frames), c.literals[:0]
	for frame := range c.missing {
		c.missing[frame] = true
	}
	for len(own.literals) > 0 && len(c.literals) < p.Frames {
		c.literals = append(c.literals, math.NaN())
	}
	for i, frame := range due {
		if c.missing[frame] = own.missing[i]; len(own.literals) > 0 {
			c.literals[frame] = own.literals[i]
		}
	}
	return nil
}
