package packet

import (
	"fmt"

	"github.com/nutc/nutc/codec/internal/grid"
)

// Limits on a signal.
const (
	MaxChannels = 1024
	// MaxSamples bounds what one packet or block can make a decoder allocate.
	MaxSamples = 1 << 20
)

// A Signal is codec.Format as a header holds it.
type Signal struct {
	Rate     float64
	Channels int
	Encoding Encoding
	Bits     int
	Timed    bool
	Notes    bool
	Series   bool
	Exact    []bool // only an encoder has this
	Rates    []int
	Metadata []byte
}

// An Encoding is a set of values that samples are drawn from.
type Encoding uint8

// The encodings, and their count.
const (
	Integer Encoding = iota
	Float
	MuLaw
	ALaw
	Table
	encodings
)

// FirstTrack returns the first channel that is not the time.
func (s *Signal) FirstTrack() int {
	if s.Timed {
		return 1
	}
	return 0
}

func (s *Signal) companded() bool { return s.Encoding == MuLaw || s.Encoding == ALaw }

func (s *Signal) describe() string {
	name := [encodings]string{"integer", "float", "mulaw", "alaw", "table"}[s.Encoding]
	if s.Bits == 0 {
		return name
	}
	return fmt.Sprintf("%d-bit %s", s.Bits, name)
}

// minBits is the narrowest that a track can be.
const minBits = 2

// plainGrid returns the grid that a block's first channel has unless it says
// otherwise.
func (s *Signal) plainGrid() grid.Grid {
	switch s.Encoding {
	case Integer:
		return grid.Integers(s.Bits, 0)
	case MuLaw:
		return grid.Companded(grid.MuLaw)
	case ALaw:
		return grid.Companded(grid.ALaw)
	default:
		return grid.Integers(minBits, 0)
	}
}

// allows reports whether a packet may name a grid.
func (s *Signal) allows(g grid.Grid) bool {
	if s.Encoding == Integer && !g.Calibrated() {
		return g.Exponent >= 0 && g == grid.Integers(s.Bits, g.Exponent)
	}
	return !s.companded() && g.Kind <= grid.Decimal
}

// restriction returns a test for the values that s allows, or nil if it allows
// them all. Integers are tested as they are converted.
func (s *Signal) restriction() func(float64) bool {
	switch {
	case s.Encoding == Float && s.Bits == 32:
		return func(x float64) bool { return float64(float32(x)) == x }
	case s.companded():
		g := s.plainGrid()
		return func(x float64) bool {
			n, ok := g.Snap(x)
			return ok && g.Value(n) == x
		}
	default:
		return nil
	}
}
