package sensor

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/nutc/nutc/codec/repair/internal/gaps"
)

const (
	// A hole's flanks reach so many times its length, and at least minFlank frames.
	flankLengths = 8
	minFlank     = 64
	// maxFactors bounds the memory of a kriger.
	maxFactors = 1024
)

// The flanks of a hole are the blocks on either side that have known samples. They
// are single frames beside it, and grow with distance, so a few dozen describe
// both the edges and the level far around.
type flanks struct {
	blocks []gaps.Span // counting from the hole's start
	shape  shape
}

// A shape is all that kriging's equations depend on.
type shape struct {
	length int
	blocks uint64 // a bit for each that is present
}

func (f *flanks) find(c *column, h hole) {
	f.blocks, f.shape = f.blocks[:0], shape{length: h.Len()}
	bit := uint64(1)
	add := func(allowed bool, start, end int) {
		if allowed && start >= 0 && end <= c.len() && 4*c.knownIn(start, end) >= end-start {
			f.blocks, f.shape.blocks = append(f.blocks, gaps.Span{Start: start - h.Start, End: end - h.Start}), f.shape.blocks|bit
		}
		bit <<= 1
	}
	for near, far := 0, 1; near < max(flankLengths*h.Len(), minFlank); near, far = far, max(far+1, 2*far-2) {
		add(h.before, h.Start-far, h.Start-near)
		add(h.after, h.End+near, h.End+far)
	}
}

// A kriger gives the best linear estimate of a hole from the means of its flanks,
// for a signal with the given variogram and an unknown level. For a random walk
// that is a straight line, for a smooth signal a curve that keeps the slopes at
// both ends, and for noise the local mean.
type kriger struct {
	*variogram
	trusted int // how far into a hole its estimates are
	factors map[shape]*factor
	weights []float64
}

// A factor is the solved equations of one shape. The unknown level drops out
// because they are about differences from the first block.
type factor struct {
	toFirst  []float64 // each block's mean semivariance to the first
	cholesky []float64 // the rows of a lower triangle, for the blocks after the first
}

// newKriger returns one for signals like x, which is the target or what guides leave of it.
func (t *target) newKriger(x []float64) *kriger {
	return &kriger{variogram: fitVariogram(x, t.lags), trusted: max(t.longestTrial, 16), factors: map[shape]*factor{}}
}

func (k *kriger) factor(f *flanks) *factor {
	if known := k.factors[f.shape]; known != nil {
		return known
	}
	if len(k.factors) == maxFactors {
		clear(k.factors)
	}
	start, end, n := 0, f.shape.length, len(f.blocks)
	for _, b := range f.blocks {
		start, end = min(start, b.Start), max(end, b.End)
	}
	k.extend(end - start)
	made := &factor{make([]float64, n), make([]float64, n*(n-1)/2)}
	for i, b := range f.blocks {
		made.toFirst[i] = k.between(b, f.blocks[0])
	}
	for i := range n - 1 {
		row := made.row(i)
		for j := range row {
			covariance := made.toFirst[i+1] + made.toFirst[j+1] - made.toFirst[0] - k.between(f.blocks[i+1], f.blocks[j+1])
			rest := covariance - floats.Dot(row[:j], made.row(j)[:j])
			if j < i {
				row[j] = rest / made.row(j)[j]
			} else if row[j] = math.Sqrt(rest); !(rest > 1e-10*covariance) { // the block tells nothing new
				row[j] = math.Inf(1)
			}
		}
	}
	k.factors[f.shape] = made
	return made
}

func (f *factor) row(i int) []float64 { return f.cholesky[i*(i+1)/2:][:i+1] }

// estimate sets out to the estimates at some frames of a hole.
func (k *kriger) estimate(f *flanks, means []float64, h hole, frames []int, out []float64) {
	solved := k.factor(f)
	k.weights = append(k.weights[:0], means...)
	weights := k.weights[1:]
	for i := range weights {
		row := solved.row(i)
		weights[i] = (weights[i] - means[0] - floats.Dot(row[:i], weights[:i])) / row[i]
	}
	for i := len(weights) - 1; i >= 0; i-- {
		row := solved.row(i)
		weights[i] /= row[i]
		floats.AddScaled(weights[:i], -weights[i], row[:i])
	}
	k.weights[0] = -floats.Sum(weights)
	level := means[0] + floats.Dot(k.weights, solved.toFirst)
	at := func(t int) float64 {
		sum := level
		for j, b := range f.blocks {
			sum -= k.weights[j] * k.toSpan(t, b)
		}
		return sum
	}
	// No trial has shown how far a slope may be carried on, so the depths of a very
	// long hole are flat, or straight if it has two sides.
	deep, from, to := gaps.Span{Start: k.trusted, End: f.shape.length - 1 - k.trusted}, 0.0, 0.0
	switch {
	case !h.after:
		deep.End = f.shape.length
	case !h.before:
		deep.Start = -1
	}
	if deep.Len() > 0 {
		first, last := hole{Span: gaps.Span{Start: deep.Start + 1, End: deep.End}, before: h.before, after: h.after}.ends()
		from, to = at(first), at(last)
	}
	for i, t := range frames {
		if t -= h.Start; t > deep.Start && t < deep.End {
			out[i] = from + (to-from)*float64(t-deep.Start)/float64(deep.Len())
		} else {
			out[i] = at(t)
		}
	}
}
