package synth

import (
	"math"
	"math/rand/v2"
	"strconv"
)

// A Sensor returns so many readings of one channel.
type Sensor func(frames int) []float64

// Sensors holds readings of the kinds that loggers write. Their arithmetic is exact
// or correctly rounded, so they too are the same on every CPU.
var Sensors = map[string]Sensor{
	// A converter's counts, scaled in four ways.
	"vibration":         counts(func(n float64) float64 { return n * (0.2712 / 1300) }),
	"vibration, offset": counts(func(n float64) float64 { return float64((n+32768)*(20.0/65535)) - 9.9 }),
	"vibration, float":  counts(func(n float64) float64 { return float64(float32(n / 3276.7)) }),
	"vibration, text":   counts(func(n float64) float64 { return decimals(n*(10.0/4096), 3) }),

	// A process loop.
	"setpoint": readings(func(s *state) float64 { return 40 + float64(2.5*s.setpoint()) }),
	"process": readings(func(s *state) float64 {
		s.level += (float64(2.5*s.setpoint()) - s.level) / 40
		return float64(float32(40 + s.level + float64(s.noise()/16)))
	}),
	"valve": readings(func(s *state) float64 {
		if s.t%5 == 0 {
			s.level = max(0, min(100, s.level+s.noise()))
		}
		return s.level
	}),
	"ramp":    readings(func(s *state) float64 { return decimals(math.Abs(float64(s.t%1400-700))*0.137, 2) }),
	"counter": readings(func(s *state) float64 { return float64(s.t % 256) }),
	"status": readings(func(s *state) float64 {
		if s.IntN(40) == 0 {
			s.level = []float64{0, 0x8001, 0x0410, 0x8411, 0x2000}[s.IntN(5)]
		}
		return s.level
	}),

	// A room, with each reading the mean of a few.
	"temperature": readings(func(s *state) float64 {
		s.level += float64(s.noise()/8) - s.level/2000
		var sum float64
		count := 3 + s.IntN(2)
		for range count {
			sum += decimals(21+float64(math.Floor(s.level+float64(s.noise()/8))*0.0985), 2)
		}
		return digits(sum/float64(count), 15)
	}),
	"light": readings(func(s *state) float64 {
		if s.t%1440 < 800 {
			return 0
		}
		s.level += float64(s.noise() / 4)
		return 430 + float64(7*math.Floor(s.level))
	}),
	"thermistor": readings(func(s *state) float64 {
		s.level += float64(2*s.noise()) - s.level/500
		return decimals(90000/(3000+math.Floor(s.level))-8, 6)
	}),

	// The weather.
	"pressure": readings(func(s *state) float64 {
		s.slope += s.noise()/4000 - s.slope/50
		s.level += s.slope - s.level/5000
		return decimals(96.4+s.level/10+s.noise()/3000, 5)
	}),
	"dust": readings(func(s *state) float64 {
		if s.IntN(3) > 0 {
			s.level += s.noise()/20 - s.level/100
		}
		return decimals(0.5+float64(40*s.level*s.level), 3)
	}),
	"wind": readings(func(s *state) float64 {
		s.level = math.Mod(s.level+float64(9*s.noise())+360, 360)
		return digits(s.level, 4)
	}),
	"sum": readings(func(s *state) float64 { // with errors in the last place, and a sentinel
		if s.level += s.noise(); s.t%700 > 680 {
			return -9999
		}
		return float64(math.Floor(s.level)*0.1) + 0.2
	}),
}

type state struct {
	*rand.Rand
	t            int
	level, slope float64
	held         float64
}

// noise is about Gaussian, with a variance of 1.
func (s *state) noise() float64 {
	return float64(float64(s.IntN(1<<20)+s.IntN(1<<20)+s.IntN(1<<20)-3<<19) / (1 << 19))
}

func (s *state) setpoint() float64 {
	if s.t%450 == 0 {
		s.held = float64(s.t / 450 * 7 % 11)
	}
	return s.held
}

func readings(next func(*state) float64) Sensor {
	return func(frames int) []float64 {
		s, values := &state{Rand: rand.New(rand.NewPCG(5, 6))}, make([]float64, frames)
		for ; s.t < frames; s.t++ {
			values[s.t] = next(s)
		}
		return values
	}
}

// counts rings like a bearing that is struck now and then.
func counts(scale func(count float64) float64) Sensor {
	return readings(func(s *state) float64 {
		push := float64(60 * s.noise())
		if s.t%113 == 0 {
			push += 900
		}
		s.level, s.slope = push+float64(1.2*s.level)-float64(0.9*s.slope), s.level
		return scale(math.Floor(s.level))
	})
}

func decimals(x float64, places int) float64 { return printed(x, 'f', places) }
func digits(x float64, count int) float64    { return printed(x, 'e', count-1) }

func printed(x float64, format byte, precision int) float64 {
	y, _ := strconv.ParseFloat(strconv.FormatFloat(x, format, precision, 64), 64) // strconv wrote it
	return y
}

// Interleave returns the frames of some channels of one length.
func Interleave(channels ...[]float64) (samples []float64) {
	for i := range channels[0] {
		for _, channel := range channels {
			samples = append(samples, channel[i])
		}
	}
	return samples
}
