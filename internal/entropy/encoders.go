package entropy

import (
	"encoding/binary"
	"math/bits"
)

const (
	// Width is how many messages are coded side by side.
	Width = 32
	// MaxRows is the most rows that [Encoders.Encode] takes.
	MaxRows = 64
)

// A Row is one value of each message, with its scale.
type Row struct {
	Scale [Width]int32
	Value [Width]int64
}

// Encoders runs up to [Width] encoders in the lanes of vector registers.
//
// The kernel in gen/ takes the usual values. A lane with any other is coded again by
// [Encoder.EncodeScaled], so that remains the definition.
type Encoders struct {
	// Zeros is how many of each lane's values were 0 in the last call.
	Zeros   [Width]int32
	unusual [Width]int32

	low, span [Width]uint64
	// A row makes at most one word due. It is the low half of the row's entry in words, and
	// the high half is what to carry into the output before it.
	words [MaxRows][Width]uint64
	due   [Width]uint64 // a bit for each row, the last row lowest
	carry [Width]uint64 // after the last word, in the high half
}

// Encode writes each lane of some rows to its encoder, unless that is nil.
func (g *Encoders) Encode(encoders []*Encoder, rows []Row) {
	if vectorised {
		for lane, e := range encoders {
			if e != nil {
				g.low[lane], g.span[lane] = e.low, e.span
			}
		}
		encodeUsual(g, scaleTables(), rows[:len(rows):min(len(rows), MaxRows)], len(encoders))
	}
	for lane, e := range encoders {
		switch {
		case e == nil:
		case vectorised && g.unusual[lane] == 0:
			g.handBack(e, lane, len(rows))
		default:
			g.encodeEach(e, lane, rows)
		}
	}
}

func (g *Encoders) encodeEach(e *Encoder, lane int, rows []Row) {
	g.Zeros[lane] = 0
	for i := range rows {
		if e.EncodeScaled(rows[i].Scale[lane], rows[i].Value[lane]); rows[i].Value[lane] == 0 {
			g.Zeros[lane]++
		}
	}
}

func (g *Encoders) handBack(e *Encoder, lane, rows int) {
	out := e.out
	for due := bits.Reverse64(g.due[lane]) >> (64 - rows); due != 0; due &= due - 1 {
		word := g.words[bits.TrailingZeros64(due)%MaxRows][lane]
		addCarry(out, byte(word>>wordBits))
		out = binary.BigEndian.AppendUint32(out, uint32(word))
	}
	addCarry(out, byte(g.carry[lane]>>wordBits))
	e.low, e.span, e.out = g.low[lane], g.span[lane], out
}

// addCarry adds 0 or 1 to the bytes already written. No branch could predict which.
func addCarry(out []byte, carry byte) {
	if last := len(out) - 1; last >= 0 {
		if out[last] += carry; out[last] < carry {
			carryInto(out[:last])
		}
	}
}
