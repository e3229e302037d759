// Package lpc has the two recursions that fit a linear predictor to a stretch of
// samples, Levinson's and Burg's. Its callers differ in how they temper each reflection
// coefficient, so that is left to them.
//
// The encoder's choices depend on it, so every product that feeds a sum is converted,
// and no compiler fuses the two.
package lpc

import "slices"

// A Filter is the polynomial A(z) that turns samples into their prediction errors. Its
// taps run from the newest sample's, which is 1, to the oldest's.
type Filter []float64

// AddStage raises the order by one, with the reflection coefficient k. Like append, it
// overwrites f if that has room.
func (f Filter) AddStage(k float64) Filter {
	f = append(f, 0)
	for i, j := 0, len(f)-1; i <= j; i, j = i+1, j-1 {
		f[i], f[j] = f[i]+float64(k*f[j]), f[j]+float64(k*f[i])
	}
	return f
}

// Levinson returns the reflection coefficient of the next stage, given a signal's
// autocorrelation and the variance of the errors that f leaves of it. That stage
// leaves 1 − k² times as much.
func (f Filter) Levinson(correlation []float64, variance float64) (k float64) {
	var sum float64
	for i, tap := range f {
		sum += float64(tap * correlation[len(f)-i])
	}
	return -sum / variance
}

// Burg fits a filter to x, of at most the given order, which is below its length. It
// needs no window, so it suits short stretches.
//
// At each stage it passes the forward and backward errors to reflection, which returns
// about −2Σfb / Σ(f²+b²), or false to stop.
func Burg(x []float64, order int, reflection func(forward, backward []float64) (k float64, ok bool)) Filter {
	f, forward, backward := append(make(Filter, 0, order+1), 1), slices.Clone(x), slices.Clone(x)
	for range order {
		forward, backward = forward[1:], backward[:len(backward)-1]
		k, ok := reflection(forward, backward)
		if !ok {
			break
		}
		for t, b := range backward {
			forward[t], backward[t] = forward[t]+float64(k*b), b+float64(k*forward[t])
		}
		f = f.AddStage(k)
	}
	return f
}
