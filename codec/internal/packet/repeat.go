package packet

import (
	"bytes"
	"slices"
)

// A packet does not hold its position, so a decoder that is not told it has only the
// bytes to know a duplicate by. But silence can make the same bytes twice.
//
// A packet that continues a block settles the doubt by its check, which only the
// next one passes. One that opens a block passes anywhere. So it is taken for a
// duplicate only while the block that it opened is young, and an encoder that must
// start afresh just then makes its packet differ.

// repeatSpan is how many packets after the first a duplicate may come.
const repeatSpan = 16

// A trail is what a [State] remembers of the latest packets.
type trail struct {
	heads   [repeatSpan]int32
	count   int
	opener  []byte // of the block while that is young, and then empty
	packets int    // in the block
	frames  int
}

func (t *trail) add(p *Packet) {
	t.heads[t.count%repeatSpan], t.count = int32(p.head()), t.count%repeatSpan+1
	if p.Opens {
		t.opener, t.packets, t.frames = t.opener[:0], 0, 0
		// With other grids, version 1 may open two blocks alike in quick succession.
		if !p.Short && (p.hasFixedGrid() || p.Signal.Timed) {
			t.opener = append(t.opener, p.Payload...)
		}
	}
	if t.packets, t.frames = t.packets+1, t.frames+p.Frames; t.packets > repeatSpan || t.frames >= p.BlockFrames {
		t.opener = t.opener[:0]
	}
}

// distinguish ends a marshalled packet with a zero byte, which changes nothing that
// it says, if it would otherwise look like a duplicate.
func (p *Outgoing) distinguish(s *State) {
	if p.Opens && s != nil && len(s.trail.opener) > 0 && bytes.Equal(p.Payload[headSize:], s.trail.opener[headSize:]) {
		p.Payload = append(p.Payload, 0)
	}
}

// DecodeUnlessRepeated is [Incoming.DecodeAfter], but leaves s as it is if p repeats
// one of the latest packets.
func (p *Incoming) DecodeUnlessRepeated(s *State) (repeated bool, err error) {
	switch {
	case len(p.Payload) < headSize || !slices.Contains(s.trail.heads[:], int32(p.head())):
		return false, p.DecodeAfter(s)
	case p.head()&opensBit != 0 && bytes.Equal(p.Payload, s.trail.opener):
		return true, nil
	case p.head()&opensBit != 0 || p.head() == 0: // as are the heads of packets that have yet to come
		return false, p.DecodeAfter(s)
	}
	trial := s.clone()
	if p.DecodeAfter(&trial) != nil {
		return true, nil
	}
	*s = trial
	return false, nil
}
