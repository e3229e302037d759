package grid

import "math"

// Ticks turn times into whole numbers. With no Shift those are the form's ordinals.
// Otherwise a tick is 2^−Shift, and a time is its ticks rounded to the form: that is
// what a logger writes when it takes one float64 Unix time from another.
type Ticks struct {
	Form
	Shift int
}

// Of returns the ticks of a time that is not NaN, and its nudge from their time.
func (t *Ticks) Of(x float64) (ticks, nudge int64) {
	if t.Shift == 0 {
		ticks = t.Nearest(x)
	} else {
		ticks = int64(math.RoundToEven(max(-maxPrinted, min(maxPrinted, x*powerOfTwo(t.Shift)))))
	}
	return ticks, Nudge(x, t.Time(ticks))
}

// Time returns the time of some ticks.
func (t *Ticks) Time(ticks int64) float64 {
	if t.Shift == 0 {
		return t.Value(ticks)
	}
	return t.Round(float64(ticks) * powerOfTwo(-t.Shift))
}
