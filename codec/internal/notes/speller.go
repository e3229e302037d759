package notes

import (
	"slices"

	"github.com/nutc/nutc/bitstream"
	"github.com/nutc/nutc/codec/internal/mode/wire"
)

// A speller passes a text byte by byte. It guesses the byte above, in the column's
// last text, which suits clocks and serial numbers. Then it guesses the byte that
// last followed the same three, which suits words.
type speller struct {
	follows  []symbol // by a hash of three bytes
	repeated [histories]bitstream.FlagModel
	trees    []*tree // by the symbol before, or after 257 more the symbol above
	buffer   []byte
}

// A symbol is 1 more than a byte, or the end of a text.
type symbol uint16

const end symbol = 0

const (
	symbols  = 257
	hashBits = 14
	// A history is how the last three symbols were passed, in base 3.
	histories = 27
)

// A tree learns symbols. Node 0 is whether the text ends, and the others are the
// bits of a byte, from the highest down.
type tree [256]bitstream.FlagModel

func (s *speller) clone() speller {
	clone := speller{follows: slices.Clone(s.follows), repeated: s.repeated, trees: slices.Clone(s.trees)}
	for i, t := range clone.trees {
		if t != nil {
			clone.trees[i] = new(*t)
		}
	}
	return clone
}

func symbolAt(text string, i int) symbol {
	if i < len(text) {
		return symbol(text[i]) + 1
	}
	return end
}

// spell passes a text. A decoder stops one byte past limit.
func (s *speller) spell(w *wire.Wire, col *column, text string, limit int) string {
	if s.follows == nil {
		s.follows, s.trees = make([]symbol, 1<<hashBits), make([]*tree, 2*symbols)
	}
	s.buffer = s.buffer[:0]
	var recent uint32 // the last three bytes
	for previous, history := end, 0; len(s.buffer) <= limit; {
		now, above := symbolAt(text, len(s.buffer)), symbolAt(col.above, len(s.buffer))
		follows, way := &s.follows[recent*2654435761>>(32-hashBits)], 0
		switch {
		case !w.Flag(&col.copied[history], now != above):
			now = above
		case *follows != above && !w.Flag(&s.repeated[history], now != *follows):
			now, way = *follows, 1
		case history%9 == 0 && len(s.buffer) > 0: // the texts have kept in step
			now, way = s.literal(w, symbols+above, now), 2
		default:
			now, way = s.literal(w, previous, now), 2
		}
		if *follows = now; now == end {
			break
		}
		s.buffer = append(s.buffer, byte(now-1))
		previous, history, recent = now, (history*3+way)%histories, (recent<<8|uint32(now-1))&0xFFFFFF
	}
	if w.Encoding() {
		return text
	}
	return string(s.buffer)
}

func (s *speller) literal(w *wire.Wire, context, now symbol) symbol {
	if s.trees[context] == nil {
		s.trees[context] = new(tree)
	}
	t := s.trees[context]
	if !w.Flag(&t[0], now != end) {
		return end
	}
	node := 1
	for bit := 7; bit >= 0; bit-- {
		set := w.Flag(&t[node], (now-1)>>bit&1 == 1)
		if node *= 2; set {
			node++
		}
	}
	return symbol(node-256) + 1
}
