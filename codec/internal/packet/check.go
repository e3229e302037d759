package packet

import (
	"encoding/binary"
	"errors"
	"hash/crc32"
	"unsafe"

	"golang.org/x/sys/cpu"
)

// ErrMismatch means that a decoder's reconstruction is not the encoder's.
var ErrMismatch = errors.New("the decoded samples do not match the encoder's checksum")

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// checksum covers p's bytes, but for the check itself, and its reconstruction.
// It continues from the previous packet's, or from the header's.
func (p *Packet) checksum(s *State) uint32 {
	sum := p.seed
	if !p.Opens {
		sum = s.check
	}
	sum = crc32.Update(sum^uint32(p.head()&^checkMask), castagnoli, p.Payload[headSize:])
	for i := range p.Channels {
		sum = p.Channels[i].checkValues(crc32.Update(sum, castagnoli, littleEndian(p.Channels[i].output)))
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
