// Package conceal makes up the samples of lost packets, quickly enough for a live
// stream.
//
// Audio is continued forwards from what came before the gap and, once it is there,
// backwards from what follows. The two are cross-faded. Each starts from the real
// samples at its edge, so neither edge has a step. Slower signals have no pitch
// to continue, and are joined with a straight line.
package conceal

import (
	"math"
	"slices"
)

const (
	audioRate = 4000
	// Lengths in seconds are converted as if no rate were above highestRate, which
	// bounds the work.
	highestRate = 192000

	memorySeconds = 0.04  // of the past that is kept
	blendSeconds  = 0.004 // see [Concealer.Blend]
)

// A Concealer follows a signal, and fills the gaps in it. Samples are interleaved.
type Concealer struct {
	rate     float64
	channels int
	past     []float64 // the latest frames that arrived
	voices   []voice   // for each channel, while a gap is open
}

// New returns a concealer for a signal that has been silent so far.
func New(rate float64, channels int) *Concealer {
	return &Concealer{rate: min(rate, highestRate), channels: channels}
}

func framesIn(seconds, rate float64) int { return max(1, int(seconds*rate)) }

func (c *Concealer) memory() int { return framesIn(memorySeconds, c.rate) * c.channels }

// Observe takes note of frames that arrived.
func (c *Concealer) Observe(samples []float64) {
	memory := c.memory()
	samples = samples[max(0, len(samples)-memory):]
	if c.voices = nil; len(c.past)+len(samples) > 2*memory {
		c.past = c.past[:copy(c.past, c.past[len(c.past)+len(samples)-memory:])]
	}
	c.past = append(c.past, samples...)
}

// Fill makes up the next frames. If next is not empty, it holds the frames that
// follow them. Otherwise the gap stays open, and a further call goes on with it.
func (c *Concealer) Fill(gap, next []float64) {
	c.openGap()
	frames := len(gap) / c.channels
	for channel := range c.voices {
		for i := range frames {
			gap[i*c.channels+channel] = c.voices[channel].next()
		}
		if len(next) == 0 {
			continue
		}
		future := c.channel(next[:min(len(next), c.memory())], channel)
		slices.Reverse(future)
		backwards := newVoice(future, c.rate)
		for i := frames - 1; i >= 0; i-- {
			at := i*c.channels + channel
			gap[at] = c.mix(gap[at], backwards.next(), i, frames)
		}
	}
	// What was made up joins the past, so that a gap soon after this one finds no
	// step in it.
	voices := c.voices
	if c.Observe(gap); len(next) == 0 {
		c.voices = voices
	}
}

// Blend closes a gap that [Concealer.Fill] left open, by fading from it into the
// start of the frames that follow. It returns how many of those it has changed.
func (c *Concealer) Blend(next []float64) (frames int) {
	if c.voices == nil || c.rate < audioRate {
		return 0
	}
	frames = min(framesIn(blendSeconds, c.rate), len(next)/c.channels)
	for i := range frames * c.channels {
		next[i] = c.mix(c.voices[i%c.channels].next(), next[i], i/c.channels, frames)
	}
	return frames
}

func (c *Concealer) openGap() {
	for channel := len(c.voices); channel < c.channels; channel++ {
		c.voices = append(c.voices, newVoice(c.channel(c.past[max(0, len(c.past)-c.memory()):], channel), c.rate))
	}
}

// channel returns a copy of one channel, in which a sample that is not a number
// repeats the one before.
func (c *Concealer) channel(samples []float64, channel int) []float64 {
	const largest = 1e100 // whose square can be summed
	own, last := make([]float64, len(samples)/c.channels), 0.0
	for i := range own {
		if x := samples[i*c.channels+channel]; math.Abs(x) < largest {
			last = x
		}
		own[i] = last
	}
	return own
}

// mix returns frame i of a cross-fade of so many frames.
func (c *Concealer) mix(from, to float64, i, frames int) float64 {
	share := float64(i+1) / float64(frames+1)
	return from + float64(share*(to-from))
}
