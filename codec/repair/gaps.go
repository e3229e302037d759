package repair

import (
	"iter"
	"math"
)

// A span is the samples from start up to end.
type span struct{ start, end int }

func (s span) len() int { return s.end - s.start }

// gaps yields each run of NaN in x. The loop's body may fill it.
func gaps(x []float64) iter.Seq[span] {
	return func(yield func(span) bool) {
		for t := 0; t < len(x); t++ {
			start := t
			for t < len(x) && math.IsNaN(x[t]) {
				t++
			}
			if t > start && !yield(span{start, t}) {
				return
			}
		}
	}
}

// joinDots fills x by straight lines, and holds its first and last known values.
func joinDots(x []float64) {
	for gap := range gaps(x) {
		from, to := x[max(gap.start-1, 0)], x[min(gap.end, len(x)-1)]
		if gap.start == 0 {
			from = to
		} else if gap.end == len(x) {
			to = from
		}
		for i := range gap.len() {
			x[gap.start+i] = from + (to-from)*float64(i+1)/float64(gap.len()+1)
		}
	}
}

// extent returns the middle of the known samples' range, and half its width.
func extent(x []float64) (centre, radius float64) {
	low, high := math.Inf(1), math.Inf(-1)
	for _, v := range x {
		if !math.IsNaN(v) {
			low, high = min(low, v), max(high, v)
		}
	}
	return (low + high) / 2, (high - low) / 2
}

// fade falls smoothly from 1 just before step 0 to 0 at step n, and stays there.
// It is symmetric: fade(i, n) + fade(n−1−i, n) = 1.
func fade(i, n int) float64 {
	if i >= n {
		return 0
	}
	return (1 + math.Cos(math.Pi*float64(i+1)/float64(n+1))) / 2
}
