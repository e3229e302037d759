package flagged

import (
	"math"
	"math/bits"

	"github.com/nutc/nutc/bitstream"
	"github.com/nutc/nutc/codec/internal/mode/pcm"
	"github.com/nutc/nutc/codec/internal/mode/wire"
)

// A model holds the odds of flags and codes, for entropy packing.
type model struct {
	history  uint16  // the last flags, the latest lowest
	surprise float64 // running mean of how far a sent sample is from its prediction

	flags     [7][4]bitstream.FlagModel // by how many of 16 were sent, in threes, and by the last two
	distances [12]bitstream.NumberModel // by the binary digits of the surprise, in cells
	inwards   [12]bitstream.FlagModel
}

// flag carries whether a sample is sent.
func (m *model) flag(w *wire.Wire, sent bool) bool {
	sent = w.Sent(&m.flags[(bits.OnesCount16(m.history)+2)/3][m.history&3], sent)
	m.history = m.history<<1 | uint16(wire.Digit(sent))
	return sent
}

// code carries a sample's code. A prediction that is too poor to stand in for
// the sample is still near it, so entropy packing sends the way from the
// prediction's cell to the sample's.
func (m *model) code(w *wire.Wire, scale *pcm.Scale, guess int32, code uint64) uint64 {
	if w.Packing() == wire.Fixed {
		return w.Bits(code, scale.Bits)
	}
	at := float64(guess)
	origin := scale.Code(at)
	spread := scale.Code(at+m.surprise) - scale.Code(at-m.surprise)
	context := min(bits.Len64(spread), len(m.distances)-1)

	distance := w.Number(&m.distances[context], max(code, origin)-min(code, origin))
	upperHalf := origin>>(scale.Bits-1) == 1
	if distance > 0 && w.Flag(&m.inwards[context], (code < origin) == upperHalf) == upperHalf {
		distance = -distance
	}
	return (origin + distance) & (1<<scale.Bits - 1)
}

// learn notes how far a sent sample was from its prediction.
func (m *model) learn(guess, sample int32) {
	m.surprise += float64((math.Abs(float64(sample)-float64(guess)) - m.surprise) / 8)
}
