package codec

import (
	"encoding/binary"
	"errors"
	"hash/crc32"
	"unsafe"

	"golang.org/x/sys/cpu"

	"github.com/nutc/nutc/codec/internal/grid"
	"github.com/nutc/nutc/codec/internal/mode/track"
)

// ErrMismatch means that a decoder's reconstruction is not the encoder's: a
// packet was changed, one was lost or repeated within a block, or the two ends
// computed differently. Only the transport can tell of a loss between blocks.
var ErrMismatch = errors.New("the decoded samples do not match the encoder's checksum")

// A carry is what both ends carry from one packet of a block to the next.
// Blocks of one packet need none.
type carry struct {
	coder  track.Coder // nil outside a block
	frames int
	grids  []grid.Grid
	steps  []int64
	check  uint32
}

// follow moves m past p, whose checksum is given.
func (m *carry) follow(p *packet, coder track.Coder, check uint32) {
	if p.opens {
		m.grids, m.steps = make([]grid.Grid, len(p.channels)), make([]int64, len(p.channels))
	}
	m.coder, m.frames, m.check = coder, p.frames, check
	for i := range p.channels {
		c := &p.channels[i]
		if m.grids[i] = c.grid; p.hasSteps() {
			m.steps[i] = c.steps[len(c.steps)-1]
		}
	}
}

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// checksum covers p's bytes, but for the check itself, and its reconstruction.
// It continues from the previous packet's, or from the header's.
func (p *packet) checksum(m *carry) uint32 {
	sum := p.seed
	if !p.opens {
		sum = m.check
	}
	sum = crc32.Update(sum^uint32(p.head()&^checkMask), castagnoli, p.bytes[headSize:])
	for i := range p.channels {
		sum = crc32.Update(sum, castagnoli, littleEndian(p.channels[i].output))
	}
	return sum
}

func littleEndian(samples []int32) []byte {
	if cpu.IsBigEndian {
		swapped, _ := binary.Append(nil, binary.LittleEndian, samples) // fails on no []int32
		return swapped
	}
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(samples))), 4*len(samples))
}

// sign writes the check into a marshalled packet.
func (p *packet) sign(m *carry) (checksum uint32) {
	checksum = p.checksum(m)
	p.setHead(p.head()&^checkMask | int(checksum&checkMask))
	return checksum
}

// verify compares a decoded packet with its check.
func (p *packet) verify(m *carry) (checksum uint32, err error) {
	if checksum = p.checksum(m); int(checksum&checkMask) != p.head()&checkMask {
		return 0, ErrMismatch
	}
	return checksum, nil
}

// encodePackets runs a coder over analysed packets of one shape, side by side,
// and measures the result. It returns the coder's new state, which under a
// segmental target is a different value.
func encodePackets(coder track.Coder, packets []*packet) (track.Coder, error) {
	first := packets[0]
	for _, p := range packets {
		for i := range p.channels {
			c := &p.channels[i]
			c.stream.Encoder.Reset()
			c.stream.Writer.Reset()
			c.sent, c.worst = 0, 0
		}
	}
	if first.segmental() {
		return encodeSegments(coder, packets)
	}
	for piece := 0; piece < first.pieces() && first.hasTracks(); piece++ {
		tracks := tracksOf(packets, piece)
		if err := coder.Encode(tracks); err != nil {
			return nil, err
		}
		countSent(packets, tracks)
	}
	for _, p := range packets {
		for i := range p.channels {
			c := &p.channels[i]
			for k := range c.noise {
				c.worst = max(c.worst, p.measure(c, k))
			}
		}
	}
	return coder, nil
}

func (p *packet) hasTracks() bool { return !p.muted && len(p.channels) > 0 }

func countSent(packets []*packet, tracks []track.Track) {
	for i := range tracks {
		channels := len(packets[0].channels)
		packets[i/channels].channels[i%channels].sent += tracks[i].Sent
	}
}

// decodePackets runs a coder over unmarshalled packets of one shape.
func decodePackets(coder track.Coder, packets []*packet) {
	for piece := 0; piece < packets[0].pieces() && packets[0].hasTracks(); piece++ {
		coder.Decode(tracksOf(packets, piece))
	}
	for _, p := range packets {
		for i := range p.channels {
			p.blank(&p.channels[i], span{0, p.frames})
		}
	}
}
