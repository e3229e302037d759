package sensor

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/nutc/nutc/codec/repair/internal/gaps"
)

// A curve has a value at every frame, and gives the mean of any span at once.
type curve struct {
	values []float64
	sums   []float64 // of the values before each frame
}

func newCurve(values []float64) curve {
	c := curve{values, make([]float64, len(values)+1)}
	floats.CumSum(c.sums[1:], values)
	return c
}

func (c *curve) len() int { return len(c.values) }

// at holds the first and last values beyond the ends.
func (c *curve) at(t int) float64 { return c.values[min(max(t, 0), len(c.values)-1)] }

// mean takes what there is of a span, or else the nearest value.
func (c *curve) mean(start, end int) float64 {
	if start, end = max(start, 0), min(end, len(c.values)); end-start <= 1 {
		return c.at(start)
	}
	return (c.sums[end] - c.sums[start]) / float64(end-start)
}

// blurred returns the running mean over so many frames.
func (c *curve) blurred(width int) []float64 {
	means := make([]float64, c.len())
	for t := range means {
		means[t] = c.mean(t-width/2, t-width/2+width)
	}
	return means
}

// A column is one channel of a window. Its curve is scaled to ±1, and has straight
// lines across the gaps.
type column struct {
	curve
	samples        []float64 // as they were read
	centre, radius float64
	counts         []int32 // of the known samples before each frame
	places         []int32 // the frames of the known samples
}

func newColumn(samples []float64) *column {
	c := &column{samples: samples, counts: make([]int32, len(samples)+1), places: make([]int32, 0, len(samples))}
	for t, x := range samples {
		if c.counts[t+1] = c.counts[t]; !math.IsNaN(x) {
			c.counts[t+1]++
			c.places = append(c.places, int32(t))
		}
	}
	if c.known() > 0 {
		c.centre, c.radius = gaps.Extent(samples)
	}
	values := make([]float64, len(samples))
	if c.radius > 0 {
		for t, x := range samples {
			values[t] = (x - c.centre) / c.radius
		}
		gaps.Join(values)
	}
	c.curve = newCurve(values)
	return c
}

func (c *column) known() int { return len(c.places) }

func (c *column) knownIn(start, end int) int { return int(c.counts[end] - c.counts[start]) }

func (c *column) has(t int) bool { return t >= 0 && t < len(c.samples) && !math.IsNaN(c.samples[t]) }

// nth returns the frame of a known sample, counting those from 0.
func (c *column) nth(n int) int { return int(c.places[n]) }

// knownVariance returns that of a curve at the column's known frames.
func (c *column) knownVariance(x []float64) float64 {
	frames := c.spread(1024)
	values := make([]float64, len(frames))
	for i, t := range frames {
		values[i] = x[t]
	}
	return stat.PopVariance(values, nil)
}

// covers reports whether the column has samples in at least half of a span's parts.
func (c *column) covers(s gaps.Span) bool {
	parts, covered := min(s.Len(), 8), 0
	for i := range parts {
		if c.knownIn(s.Start+i*s.Len()/parts, s.Start+(i+1)*s.Len()/parts) > 0 {
			covered++
		}
	}
	return 2*covered >= parts
}

// spread returns up to so many frames, evenly spread among the known ones, that have
// known samples at the given offsets too.
func (c *column) spread(most int, offsets ...int) []int {
	frames := make([]int, 0, min(most, c.known()))
	stride, part := float64(c.known())/float64(most), 0
	for i := 0; i < c.known(); i++ {
		if t := c.nth(i); !slices.ContainsFunc(offsets, func(offset int) bool { return !c.has(t + offset) }) {
			frames = append(frames, t)
			// An uneven stride cannot fall in step with a cycle.
			part = max(part+1, int(float64(i)/stride))
			_, jitter := math.Modf(float64(part) * math.Phi)
			i = max(i, int((float64(part)+jitter)*stride)-1)
		}
	}
	return frames
}

// A hole is a span to estimate: a real gap, or known samples hidden for a trial.
type hole struct {
	gaps.Span
	before, after bool   // whether that side may be used
	guides        uint32 // a bit for each guide that may
	slot          int    // a real gap's first estimate
}
