package entropy

import "encoding/binary"

// Decoders runs up to [Width] decoders in the lanes of vector registers.
//
// The kernel in gen/ finds each symbol by a division of floats and one guess, and then
// checks it exactly. What fails the check is unusual, and is left to [Decoder.DecodeScaled],
// so that remains the definition.
type Decoders struct {
	now, before laneStates
	end         [Width]uint32 // a lane's next word must come before this one
	live        [Width]int32  // −1 for a lane that has a decoder
	unusual     [Width]int32  // not 0 for a lane that the kernel has left

	slot, slots [Width]uint32 //nolint:unused // the kernel's notes on each lane's symbol
	high        [Width]int32  //nolint:unused // likewise

	// words has a stretch of each message, so that one instruction can reach them all.
	words    [Width * stretch]uint32
	decoders [Width]*Decoder
	tables   *tableSet
	lanes    int
	_        [48]byte // fills a cache line
}

type laneStates struct {
	offset, span [Width]uint64
	next         [Width]uint32 // in words
}

const stretch = 64

// Attach takes over some decoders, until Detach. A nil one leaves its lane idle.
func (g *Decoders) Attach(decoders []*Decoder) {
	g.tables, g.lanes = scaleTables(), copy(g.decoders[:], decoders)
	for lane, d := range &g.decoders {
		g.live[lane], g.now.next[lane], g.end[lane] = 0, uint32(lane*stretch), uint32((lane+1)*stretch-1)
		if d != nil && vectorised {
			g.live[lane] = -1
			g.refill(lane)
		}
	}
}

// Detach hands the decoders back.
func (g *Decoders) Detach() {
	for lane, live := range &g.live {
		if live != 0 {
			g.handBack(lane, &g.now)
		}
	}
	clear(g.decoders[:])
}

// Decode reads a row's values, at the given scales. Those of idle lanes are arbitrary.
func (g *Decoders) Decode(scales *[Width]int32, row *Row) {
	if !vectorised {
		for lane, d := range g.decoders[:g.lanes] {
			if d != nil {
				row.Value[lane] = d.DecodeScaled(scales[lane])
			}
		}
		return
	}
	if decodeUsual(g, scales, row) == 0 {
		return
	}
	for lane, unusual := range g.unusual[:g.lanes] {
		if unusual != 0 {
			row.Value[lane] = g.decodeOne(lane, scales[lane])
		}
	}
}

func (g *Decoders) decodeOne(lane int, scale int32) int64 {
	d, start := g.decoders[lane], g.decoders[lane].next
	g.handBack(lane, &g.before)
	v := d.DecodeScaled(scale)
	// The stretch serves on unless it is nearly used up. Past the message, it is zeros.
	if used := (d.next - start + wordBytes - 1) / wordBytes; used < stretch-4 {
		g.now.offset[lane], g.now.span[lane], g.now.next[lane] = d.offset, d.span, uint32(lane*stretch+used)
		d.next = start
	} else {
		g.refill(lane)
	}
	return v
}

// refill gives a lane the state of its decoder, and the words from there on.
func (g *Decoders) refill(lane int) {
	d, words := g.decoders[lane], (*[stretch]uint32)(g.words[lane*stretch:])
	g.now.offset[lane], g.now.span[lane], g.now.next[lane] = d.offset, d.span, uint32(lane*stretch)
	var bytes [stretch * wordBytes]byte
	copy(bytes[:], d.in[d.next:])
	for i := range words {
		words[i] = binary.BigEndian.Uint32(bytes[i*wordBytes:])
	}
}

func (g *Decoders) handBack(lane int, s *laneStates) {
	d := g.decoders[lane]
	d.offset, d.span = s.offset[lane], s.span[lane]
	d.next = min(d.next+(int(s.next[lane])-lane*stretch)*wordBytes, len(d.in))
}
