package notes

import "github.com/nutc/nutc/bitstream"

// A link lets the syntax be stated once for both directions. Each method takes a
// field's value, which only the encoder knows, and returns it at both ends.
type link struct {
	encoding bool
	encoder  bitstream.RangeEncoder
	decoder  bitstream.RangeDecoder
}

func (l *link) flag(m *bitstream.FlagModel, set bool) bool {
	if l.encoding {
		m.Encode(&l.encoder, set)
		return set
	}
	return m.Decode(&l.decoder)
}

// number holds what it reads to 2³⁰, which is past every limit.
func (l *link) number(m *bitstream.NumberModel, v int) int {
	if l.encoding {
		m.Encode(&l.encoder, uint64(v))
		return v
	}
	return int(min(m.Decode(&l.decoder), 1<<30))
}
