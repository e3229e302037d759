package flagged

import (
	"math"

	"github.com/nutc/nutc/codec/internal/mode/pcm"
	"github.com/nutc/nutc/codec/internal/mode/track"
	"github.com/nutc/nutc/predictor"
)

// A Rule decides which samples are sent. Under every rule, a sample is left out
// if its code would be no nearer to it than its prediction is.
type Rule uint8

const (
	// SNR keeps each track's NoiseBudget: the thesis's method 3, or A.
	SNR Rule = iota
	// MaxError keeps every error within the track's Tolerance.
	MaxError
	// Threshold sends a sample whose prediction is off by more than Tolerance:
	// method 1. It promises nothing about the samples that it sends.
	Threshold
	// AdaptiveThreshold multiplies Tolerance by the share of the signal's power
	// that the predictor leaves unexplained: method 2, (5.4).
	AdaptiveThreshold
	// BeatQuantiser sends a sample whose prediction is further off than a coarser
	// quantiser would be: method B, (5.10) and (5.11).
	BeatQuantiser
)

// A judge applies a rule to one channel.
type judge struct {
	rule            Rule
	bits, rivalBits int // as configured

	budget      budget      // for SNR
	correlation correlation // for AdaptiveThreshold
}

// limit returns what the rule asks of the quantiser. Where the width is free, it
// leaves some of a noise budget for the samples that are not sent, and suits the
// codes to the size that a threshold usually has.
func (j *judge) limit(t *track.Track) pcm.Limit {
	limit := pcm.NoLimit
	switch free := j.bits == 0; {
	case j.rule == SNR && free:
		limit.Noise = t.NoiseBudget * 0.75
	case j.rule == SNR:
		limit.Noise = t.NoiseBudget
	case j.rule == MaxError, j.rule == Threshold && free:
		limit.Error = t.Tolerance
	case j.rule == AdaptiveThreshold && free:
		limit.Error = t.Tolerance / 8
	}
	return limit
}

func (j *judge) begin(t *track.Track, scale *pcm.Scale) {
	if j.rule == SNR {
		j.budget.begin(t, scale)
	}
}

// sends reports whether to send sample i, given its prediction.
func (j *judge) sends(t *track.Track, i int, scale *pcm.Scale, guess int32) bool {
	x := float64(t.Input[i])
	predicted, quantised := math.Abs(x-float64(guess)), scale.Miss(t, i)
	tolerance := t.Tolerance
	switch j.rule {
	case SNR:
		return !j.budget.spend(i, float64(predicted*predicted)-float64(quantised*quantised))
	case AdaptiveThreshold:
		tolerance *= j.correlation.unexplained(x)
	case BeatQuantiser:
		rival := *scale
		rival.Bits = uint(j.rivalBits)
		tolerance = rival.Miss(t, i)
	}
	return predicted > max(tolerance, quantised)
}

// A correlation tracks the factor 1 − r·a/σ² of (5.4), which is the power of a
// model's errors over that of the signal. Its predictor sees every sample, as the
// autocorrelations r do.
type correlation struct {
	predictor                  predictor.Predictor
	weight, mean, power, noise float64
}

// unexplained takes in a sample and returns the factor.
func (c *correlation) unexplained(x float64) float64 {
	const forgetting = 0.99 // the thesis's λ
	miss := x - c.predictor.Predict()
	c.predictor.Observe(x)
	c.weight = float64(forgetting*c.weight) + 1
	c.mean += (x - c.mean) / c.weight
	c.power = float64(forgetting*c.power) + float64((x-c.mean)*(x-c.mean))
	c.noise = float64(forgetting*c.noise) + float64(miss*miss)
	if c.power < 1 { // a constant signal, in which the sums would turn denormal
		c.mean, c.power, c.noise = math.Round(c.mean), 0, 0
		return 0
	}
	return min(c.noise/c.power, 1)
}
