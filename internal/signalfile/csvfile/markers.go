package csvfile

import (
	"math"
	"slices"
)

// markerValues are what loggers write in place of a reading, besides runs of
// nines: the ends of integer types, and the codes of common sensors and formats.
var markerValues = []float64{-127, -999.25, -7999, 7999, -6999, 6999, -8888, -7777, -6666, -12345, -32767, -32768, 32767, 65535, -2147483648, 2147483647, 4294967295, 1e20, 1e30, -1e30}

// overflows are those of instruments, NetCDF and the float types, which are written to any number of digits.
var overflows = []float64{9.9e37, 9.96921e36, math.MaxFloat32, math.MaxFloat64}

// looksLikeMarker reports whether v may stand for a missing sample, as -9999, 999.9 and 9.9e37 do.
func looksLikeMarker(v float64) bool {
	size := math.Abs(v)
	if size < 99 {
		return false
	}
	if slices.Contains(markerValues, v) || size > 1e36 && slices.ContainsFunc(overflows, func(limit float64) bool { return math.Abs(size/limit-1) < 0.002 }) {
		return true
	}
	next := math.Floor(size) + 1
	return slices.Contains(powersOfTen[:11], next) && slices.ContainsFunc([]float64{1, 0.1, 0.01, 0.001}, func(short float64) bool {
		return math.Abs(next-short-size) < 1e-6
	})
}

// An extent is the range of a column's samples so far.
type extent struct{ low, high float64 }

// extentOf leaves out whatever may be a marker.
func extentOf(values []float64) extent {
	e := extent{math.Inf(1), math.Inf(-1)}
	for _, v := range values {
		if !math.IsNaN(v) && !math.IsInf(v, 0) && !e.holds(v) && !looksLikeMarker(v) {
			e.low, e.high = min(e.low, v), max(e.high, v)
		}
	}
	return e
}

var everything = extent{math.Inf(-1), math.Inf(1)}

func (e *extent) holds(v float64) bool { return e.low <= v && v <= e.high }

// admits reports whether v is a sample, and widens the range if so. It is not if
// it looks like a marker and is far from every sample, so a counter can pass 999.
func (e *extent) admits(v float64) bool {
	if e.holds(v) {
		return true
	}
	distance := max(e.low-v, v-e.high)
	if e.low > e.high && v > 0 && v < 9999 { // with nothing to compare, 99 or 999.9 may well be a reading
		distance = 0
	}
	if distance > math.Abs(v)/2 && (distance > e.high-e.low || v < 0) && looksLikeMarker(v) {
		return false
	}
	e.low, e.high = min(e.low, v), max(e.high, v)
	return true
}
