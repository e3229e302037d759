package chart

import (
	"math"
	"strconv"
)

// An axis maps a range of values to a range of the canvas.
type axis struct {
	low, high   float64
	from, to    float64
	logarithmic bool
}

func emptyAxis() axis { return axis{low: math.Inf(1), high: math.Inf(-1)} }

func (a *axis) cover(low, high float64) { a.low, a.high = min(a.low, low), max(a.high, high) }

// widen gives a range of one value, or none, some room.
func (a *axis) widen() {
	if a.low > a.high {
		a.low, a.high = 0, 0
	}
	if a.low == a.high {
		room := max(1, math.Abs(a.low)/8)
		a.low, a.high = a.low-room, a.high+room
	}
}

func (a *axis) place(value float64) float64 {
	if a.logarithmic && a.low > 0 {
		return a.from + math.Log(value/a.low)/math.Log(a.high/a.low)*(a.to-a.from)
	}
	return a.from + (value/2-a.low/2)/max(a.high/2-a.low/2, math.SmallestNonzeroFloat64)*(a.to-a.from)
}

type tick struct {
	value float64
	label string
}

// ticks returns about seven, at multiples of 1, 2 or 5 times a power of ten. A
// logarithmic axis has them at 1 and 3 times each power.
func (a *axis) ticks() (ticks []tick) {
	if a.logarithmic && a.low > 0 {
		for power := math.Floor(math.Log10(a.low)); power <= math.Log10(a.high); power++ {
			for _, value := range []float64{math.Pow(10, power), 3 * math.Pow(10, power)} {
				if value > a.low*0.999 && value < a.high*1.001 {
					ticks = append(ticks, tick{value, strconv.FormatFloat(value, 'g', 3, 64)})
				}
			}
		}
		return ticks
	}
	const about = 7
	rough := a.high/about - a.low/about
	step := math.Pow(10, math.Floor(math.Log10(rough)))
	switch ratio := rough / step; {
	case ratio > 7:
		step *= 10
	case ratio > 3:
		step *= 5
	case ratio > 1.4:
		step *= 2
	}
	first := math.Ceil(a.low / step)
	for i := 0.0; i <= 2*about && (first+i)*step <= a.high; i++ {
		value := (first + i) * step
		label := strconv.FormatFloat(value, 'f', max(0, -int(math.Floor(math.Log10(step)))), 64)
		if len(label) > 14 {
			label = strconv.FormatFloat(value, 'g', 13, 64)
		}
		ticks = append(ticks, tick{value, label})
	}
	return ticks
}
