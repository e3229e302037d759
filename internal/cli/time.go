package cli

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"
)

// A Time is a flag's value in seconds. It may be written 90, 1.5s, 250ms, 1m30s
// or 1:30.
type Time float64

// UnmarshalText parses a time.
func (t *Time) UnmarshalText(text []byte) error {
	if amount, negative := strings.CutPrefix(string(text), "-"); negative && new(Time).UnmarshalText([]byte(amount)) == nil {
		return fmt.Errorf("a time counts from the start, so it cannot be negative: type one such as %s (`decoder info` gives the length)", amount)
	}
	if d, err := time.ParseDuration(string(text)); err == nil {
		*t = Time(d.Seconds())
		return nil
	}
	*t = 0
	for i, field := range strings.Split(string(text), ":") {
		v, err := strconv.ParseFloat(field, 64)
		if err != nil || !(v >= 0) || math.IsInf(v, 0) || i > 2 {
			return fmt.Errorf("%q is not a time such as 90, 1.5s, 250ms, 1m30s or 1:30", text)
		}
		*t = *t*60 + Time(v)
	}
	return nil
}

// Frames returns the nearest whole number of frames at a sample rate.
func (t Time) Frames(rate float64) int64 { return int64(min(math.Round(float64(t)*rate), 1<<60)) }

// Duration returns t to the nearest nanosecond.
func (t Time) Duration() time.Duration { return time.Duration(t.Frames(float64(time.Second))) }
