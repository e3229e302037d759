// Package causal fills gaps from the past alone, with the adaptive predictors
// and state estimators of package predictor.
package causal

import (
	"math"

	"github.com/nutc/nutc/codec/repair/internal/gaps"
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

// An Engine follows the channels of one series.
type Engine struct {
	options  Options
	rest     float64
	channels map[int]*channel
}

type channel struct {
	follower
	known, negative bool // whether a sample so far has been
}

// New returns an engine for options that are valid. Until a channel has had a
// known sample, its estimate is rest.
func New(o Options, rest float64) *Engine {
	return &Engine{options: o, rest: rest, channels: map[int]*channel{}}
}

// Fill must see every frame, with gaps or without. It gives no intervals.
func (e *Engine) Fill(w *gaps.Window, channels []int) [][]gaps.Estimate {
	input := make([]float64, w.Keep.End)
	if e.options.Input != nil {
		input = w.Columns[*e.options.Input]
	}
	all := make([][]gaps.Estimate, len(channels))
	for i, index := range channels {
		c, x := e.channels[index], w.Columns[index]
		if c == nil {
			f, _ := e.options.newFollower() // Validate has made one already
			c = &channel{follower: f}
			e.channels[index] = c
		}
		for t := w.Keep.Start; t < w.Keep.End; t++ {
			estimate := c.Step(input[t], x[t])
			c.known, c.negative = c.known || !math.IsNaN(x[t]), c.negative || x[t] < 0
			switch {
			case e.options.Model != nil: // it is trusted
			case !c.known:
				estimate = e.rest
			case w.Table && !c.negative:
				estimate = max(estimate, 0)
			}
			if math.IsNaN(x[t]) {
				all[i] = append(all[i], gaps.Estimate{At: t, Value: estimate, Low: math.NaN(), High: math.NaN()})
			}
		}
	}
	return all
}
