package repair

import (
	"math"

	"github.com/nutc/nutc/predictor"
)

// A follower estimates one channel from its past, sample by sample.
type follower interface {
	// Step takes the next sample, NaN if it is missing, and returns its estimate.
	Step(input, sample float64) float64
}

// A blend is a follower that takes the mean of its predictors.
type blend []predictor.Predictor

func (b blend) Step(_, sample float64) (estimate float64) {
	for _, p := range b {
		estimate += p.Predict() / float64(len(b))
		p.Observe(sample)
	}
	return estimate
}

// A causal reader fills each frame as it arrives, with no delay.
type causal struct {
	source    Reader
	filler    *Filler
	options   Options
	followers []follower // for each of filler.channels
	frame     int64
}

func newCausal(source Reader, filler *Filler, o Options) (*causal, error) {
	c := &causal{source: source, filler: filler, options: o}
	for range filler.channels {
		f, err := o.newFollower()
		if err != nil {
			return nil, err
		}
		c.followers = append(c.followers, f)
	}
	return c, nil
}

func (c *causal) Read(samples []float64) (int, error) {
	n, err := c.source.Read(samples)
	width := c.filler.format.Channels
	for at := 0; at+width <= n; at += width {
		c.fill(samples[at : at+width])
		c.frame++
	}
	return n, err
}

func (c *causal) fill(frame []float64) {
	var input float64
	if c.options.Input != nil {
		input = orMissing(frame[*c.options.Input])
	}
	for i, channel := range c.filler.channels {
		sample, known := frame[channel], &c.filler.tallies[channel].known
		estimate := c.followers[i].Step(input, orMissing(sample))
		*known = *known || usable(sample)
		if !*known && c.options.Model == nil {
			estimate = c.filler.rest()
		}
		if math.IsNaN(sample) {
			frame[channel] = c.filler.settle(c.frame, channel, estimate)
		}
	}
}

func orMissing(x float64) float64 {
	if usable(x) {
		return x
	}
	return math.NaN()
}
