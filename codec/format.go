package codec

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/nutc/nutc/codec/internal/packet"
)

// Limits on a signal. Anything beyond them is refused.
const (
	MaxChannels = 1024
	MaxMetadata = 1 << 20 // bytes
)

// A Format describes a signal.
//
// Samples cross this package's API as float64 in the signal's own units, with
// the channels interleaved. That one type holds every [Encoding] exactly. NaN
// is a missing sample, and comes back missing. A frame is one sample of each
// channel.
type Format struct {
	// Rate is the number of frames per second, above 0.
	Rate float64
	// Channels is the number of samples in a frame, 1 to [MaxChannels].
	Channels int
	// Encoding says which values a sample can take.
	Encoding Encoding
	// Bits is 4 to 32 for Integer and 32 or 64 for Float. The other encodings
	// leave it 0.
	Bits int
	// Timed makes channel 0 of a Table the time of each frame. It is kept
	// exactly, whatever the target.
	Timed bool
	// Notes lets each frame have [Note]s.
	Notes bool
	// Series makes a Table with Notes a long one, whose rows take turns among
	// several sensors. The note of key 0 names a frame's series. In the Residual
	// mode each is predicted from its own past, and an SNR is taken about the mean
	// of each.
	Series bool
	// Exact, unless it is nil, says for each channel whether to keep it exactly,
	// whatever the target. It is a request to an encoder, and is not carried.
	Exact []bool
	// Rates, unless it is nil, gives the channels different rates, as whole numbers in
	// proportion. The highest, N, stands for Rate. A channel with n has its sample k in
	// frame ⌊k·N/n⌋, and is NaN in the other frames, which cost nothing.
	Rates []int
	// Metadata is carried to the decoder untouched.
	Metadata []byte
}

// An Encoding is a set of values that samples are drawn from.
type Encoding string

const (
	// Integer is PCM in counts: whole numbers from −2^(Bits−1) to 2^(Bits−1)−1.
	Integer Encoding = "integer"
	// Float is IEEE 754 audio. Full scale is 1, and samples may exceed it.
	Float Encoding = "float"
	// MuLaw is the 256 levels of G.711 µ-law on a 16-bit scale, −0 among them.
	// They decode to 16-bit Integer, except under [Lossless] in the Residual mode.
	MuLaw Encoding = "mulaw"
	// ALaw is the same for G.711 A-law.
	ALaw Encoding = "alaw"
	// Table is measurements written in decimal. Each channel has its own unit,
	// so an SNR holds for each one separately, about its mean.
	Table Encoding = "table"
)

func (f *Format) validate() error {
	switch {
	case !(f.Rate > 0) || math.IsInf(f.Rate, 0):
		return fmt.Errorf("the sample rate must be above 0, not %g", f.Rate)
	case f.Channels < 1 || f.Channels > MaxChannels:
		return fmt.Errorf("a signal has 1 to %d channels, not %d", MaxChannels, f.Channels)
	case len(f.Metadata) > MaxMetadata:
		return fmt.Errorf("the metadata takes %d bytes, and the limit is %d", len(f.Metadata), MaxMetadata)
	case f.Timed && f.Encoding != Table:
		return fmt.Errorf("only a table can have a time channel, and the encoding is %q", f.Encoding)
	case f.Series && (f.Encoding != Table || !f.Notes):
		return errors.New("only a table with notes can have series")
	case f.Rates != nil && (len(f.Rates) != f.Channels || slices.Min(f.Rates) < 1 || slices.Max(f.Rates) > packet.MaxCycle):
		return fmt.Errorf("the list of rates must have a number from 1 to 2³⁰ for each of the %d channels", f.Channels)
	case f.Rates != nil && (f.Encoding != Table || f.Timed || f.Series):
		return errors.New("only a table with no time channel and no series can have several rates")
	case f.Exact != nil && len(f.Exact) != f.Channels:
		return fmt.Errorf("the list of exact channels has %d entries, and the signal has %d channels", len(f.Exact), f.Channels)
	}
	var fits bool
	switch f.Encoding {
	case Integer:
		fits = f.Bits >= 4 && f.Bits <= 32
	case Float:
		fits = f.Bits == 32 || f.Bits == 64
	case MuLaw, ALaw, Table:
		fits = f.Bits == 0
	default:
		return fmt.Errorf("unknown sample encoding %q", f.Encoding)
	}
	if !fits {
		return fmt.Errorf("%s samples cannot have %d bits", f.Encoding, f.Bits)
	}
	return nil
}

func (f *Format) companded() bool { return f.Encoding == MuLaw || f.Encoding == ALaw }

// framesIn returns how many frames some interleaved samples make.
func framesIn(samples, channels int) (int, error) {
	if samples%channels != 0 {
		return 0, fmt.Errorf("%d samples are not a whole number of frames of %d channels", samples, channels)
	}
	return samples / channels, nil
}
