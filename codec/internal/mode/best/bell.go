package best

import "math"

// A bell is the distribution of an index: Student's t with six degrees of
// freedom, whose tails forgive a sudden onset and need no more than a square root.
type bell struct {
	centre    float64 // the prediction, in steps from the origin: −½ to ½
	sharpness float64 // the step, in units of the distribution's scale
}

// edge returns the boundary between an index and the next, in units of the scale.
func (b bell) edge(index int64) float64 {
	return float64((float64(index) + 0.5 - b.centre) * b.sharpness)
}

// chance returns the probability of an index, which is never 0.
func (b bell) chance(index int64) float64 { return between(b.edge(index-1), b.edge(index)) }

// upperShare returns the probability that an index from low to high is above their middle.
func (b bell) upperShare(low, high int64) float64 {
	top := tailsAt(b.edge(high)).light
	return (tailsAt(b.edge((low+high)>>1)).light - top) / (tailsAt(b.edge(low-1)).light - top)
}

// flatBelow is the sharpness below which the density is as good as flat across a step.
const flatBelow = 0.3

// slope returns the derivative of the logarithm of an index's chance with respect
// to that of the scale: −1 for an error of nothing, up to 6 for an outlier.
func (b bell) slope(index int64) float64 {
	low, high := b.edge(index-1), b.edge(index)
	if b.sharpness < flatBelow {
		square := float64((low + high) * (low + high))
		return 7*square/(24+square) - 1
	}
	return steepSlope(low, high)
}

// steepSlopeGo is the slope across a step from low to high, where the density is not flat.
func steepSlopeGo(low, high float64) float64 {
	return clamp((moment(low)-moment(high))/between(low, high), -1, 6)
}

// moment returns t times the density at t.
func moment(t float64) float64 {
	u := 6 / (6 + float64(t*t))
	return float64(0.383 * t * u * u * u * math.Sqrt(u))
}

// between returns the probability from low to high.
func between(low, high float64) float64 {
	if low+high < 0 { // the upper tail is the precise one
		low, high = -high, -low
	}
	return clamp(tailsAt(low).light-upperTail(high).light, 1e-30, 1)
}

// tails are the probabilities beyond a point under two laws.
type tails struct {
	light float64 // the bell's own
	heavy float64 // that of a wider t with two degrees of freedom
}

func tailsAt(t float64) tails {
	upper := upperTail(math.Abs(t))
	if t < 0 {
		return tails{1 - upper.light, 1 - upper.heavy}
	}
	return upper
}

// upperTail is tailsAt for a point that is not negative.
func upperTail(t float64) tails {
	root := math.Sqrt(6 + float64(t*t))
	u := 6 / (root * (root + t)) // 1 − t/root, without the cancellation
	return tails{float64(u * u * u * (1.25 + float64(u*(float64(0.1875*u)-0.9375)))), float64(0.5 * u)}
}
