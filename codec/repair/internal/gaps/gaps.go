// Package gaps holds what all the ways of filling share: runs of missing
// samples, and the [Engine] that each of them is.
package gaps

import (
	"iter"
	"math"
)

// A Span is the samples from Start up to End.
type Span struct{ Start, End int }

// Len returns the number of samples.
func (s Span) Len() int { return s.End - s.Start }

// Overlaps reports whether the spans have a sample in common.
func (s Span) Overlaps(other Span) bool { return s.Start < other.End && other.Start < s.End }

// Usable reports whether a sample can inform an estimate. An infinite or
// astronomical one is passed on, but is no more help than a missing one.
func Usable(x float64) bool { return math.Abs(x) <= 0x1p200 }

// In yields each run of NaN in x. The loop's body may fill it.
func In(x []float64) iter.Seq[Span] {
	return func(yield func(Span) bool) {
		for t := 0; t < len(x); t++ {
			start := t
			for t < len(x) && math.IsNaN(x[t]) {
				t++
			}
			if t > start && !yield(Span{start, t}) {
				return
			}
		}
	}
}

// Join fills x by straight lines, and holds its first and last known values.
func Join(x []float64) {
	for gap := range In(x) {
		from, to := x[max(gap.Start-1, 0)], x[min(gap.End, len(x)-1)]
		if gap.Start == 0 {
			from = to
		} else if gap.End == len(x) {
			to = from
		}
		for i := range gap.Len() {
			x[gap.Start+i] = from + (to-from)*float64(i+1)/float64(gap.Len()+1)
		}
	}
}

// Extent returns the middle of the known samples' range, and half its width.
func Extent(x []float64) (centre, radius float64) {
	low, high := math.Inf(1), math.Inf(-1)
	for _, v := range x {
		if !math.IsNaN(v) {
			low, high = min(low, v), max(high, v)
		}
	}
	return (low + high) / 2, (high - low) / 2
}

// Fade falls smoothly from 1 just before step 0 to 0 at step n, and stays there.
// It is symmetric: Fade(i, n) + Fade(n−1−i, n) = 1.
func Fade(i, n int) float64 {
	if i >= n {
		return 0
	}
	return (1 + math.Cos(math.Pi*float64(i+1)/float64(n+1))) / 2
}

// Between returns what some spans, in order, leave of n samples: one span before
// each, and one after the last. The first and last may be empty.
func Between(spans []Span, n int) []Span {
	between := make([]Span, len(spans)+1)
	between[len(spans)].End = n
	for i, s := range spans {
		between[i].End, between[i+1].Start = s.Start, s.End
	}
	return between
}
