package chart

import "math"

// A Trace collects a signal of any length in bounded memory. A short signal is
// kept whole. A long one is cut into buckets, of which it keeps the lowest and
// highest points, so no peak is lost. The zero value is ready to use.
type Trace struct {
	buckets   []bucket
	doublings int   // a bucket takes 2^doublings points
	room      int64 // how many more the last bucket takes
}

// maxBuckets is even, and about a plot's width in pixels.
const maxBuckets = 2048

// A bucket whose points are all missing has NaN for both heights.
type bucket struct{ low, high point }

func (b bucket) merge(other bucket) bucket {
	if math.IsNaN(b.low.y) {
		return other
	}
	if other.low.y < b.low.y {
		b.low = other.low
	}
	if other.high.y > b.high.y {
		b.high = other.high
	}
	return b
}

// Add appends a point. x must not decrease, and y is NaN for a missing sample.
func (t *Trace) Add(x, y float64) {
	single := bucket{point{x, y}, point{x, y}}
	if t.room > 0 {
		last := &t.buckets[len(t.buckets)-1]
		*last = last.merge(single)
		t.room--
		return
	}
	if len(t.buckets) == maxBuckets {
		for i := range maxBuckets / 2 {
			t.buckets[i] = t.buckets[2*i].merge(t.buckets[2*i+1])
		}
		t.buckets = t.buckets[:maxBuckets/2]
		t.doublings++
	}
	t.buckets = append(t.buckets, single)
	t.room = 1<<t.doublings - 1
}

// Series returns the points kept so far.
func (t *Trace) Series(name string, style Style, color Color) Series {
	s := Series{Name: name, Style: style, Color: color}
	for _, b := range t.buckets {
		first, second := b.low, b.high
		if second.x < first.x {
			first, second = second, first
		}
		s.X, s.Y = append(s.X, first.x), append(s.Y, first.y)
		if b.low.y < b.high.y {
			s.X, s.Y = append(s.X, second.x), append(s.Y, second.y)
		}
	}
	return s
}
