package codec

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"iter"
	"slices"

	"github.com/nutc/nutc/bitstream"
	"github.com/nutc/nutc/codec/internal/packet"
)

// This file rebuilds a damaged header from that of another stream. Two streams that
// were made the same way still differ in the forgetting factor, which the encoder
// chooses, and in their metadata. Every checksum of a stream starts from its header's,
// so the right guess is the one under which a block decodes.

// peekHead returns the start of an input, with room for a header and a few blocks,
// and a reader that is still at that start.
func peekHead(r io.Reader) ([]byte, io.Reader, error) {
	head, err := io.ReadAll(io.LimitReader(r, MaxMetadata+8<<20))
	if seeker, ok := r.(io.Seeker); ok && err == nil {
		if _, err := seeker.Seek(-int64(len(head)), io.SeekCurrent); err == nil {
			return head, r, nil
		}
	}
	return head, io.MultiReader(bytes.NewReader(head), r), err
}

// borrowHeader gives the scanner a header under which head, the start of its input,
// decodes, and moves to the first intact record.
func (s *scanner) borrowHeader(head, other []byte) error {
	var lender scanner
	if err := lender.reset(bytes.NewReader(other), DecoderOptions{}); err != nil {
		return fmt.Errorf("the spare header is of no use: %v", err) //nolint:errorlint // it is not this stream's damage
	}
	for h, how := range headerGuesses(lender.header, head) {
		if decodesUnder(h, head) {
			s.header, s.borrowed = h, damage(h, 0, 0, fmt.Errorf("%w: the header is %s", bitstream.ErrDamaged, how))
			s.borrowed.Frames, s.pending = 0, s.borrowed
			s.container.AssumeHeader(h.Bytes())
			return s.container.Resync()
		}
	}
	return errors.New("the spare header does not fit: its stream was not made the same way, " +
		"or it has other tags and the first block here is damaged too")
}

// headerGuesses yields headers like a spare one, the most faithful first, each with
// words for what it is.
func headerGuesses(spare *packet.Header, head []byte) iter.Seq2[*packet.Header, string] {
	variant := func(forgetting float64, metadata []byte) *packet.Header {
		h := *spare
		h.Coding.Forgetting, h.Signal.Metadata = forgetting, metadata
		h.Seal()
		return &h
	}
	factors := []float64{spare.Coding.Forgetting}
	if spare.InLanes() {
		factors = append(factors, forgettings[:]...)
	}
	return func(yield func(*packet.Header, string) bool) {
		const restored = "restored from the other stream's"
		own, twin := ownPayload(head)
		for _, factor := range factors {
			fields := len(variant(factor, nil).Bytes())
			if !yield(variant(factor, spare.Signal.Metadata), restored) ||
				fields <= len(own) && !yield(variant(factor, bytes.Clone(own[fields:])), restored) {
				return
			}
		}
		for i := 0; i < len(factors) && twin != nil; i++ {
			h := variant(factors[i], nil)
			if len(h.Bytes()) >= len(twin) { // with no metadata, the guesses above were exact
				continue
			}
			if h.StandInFor(twin); !yield(h, "taken on trust from the other stream, and its tags, or its column names, dates and text, are lost") {
				return
			}
		}
	}
}

// ownPayload returns the damaged header's payload, which ends where the first record
// starts. If that record is whole, its checksum gives away the header's, and twin is
// a payload of the same length with that checksum.
func ownPayload(head []byte) (own, twin []byte) {
	const signatureSize, crcSize = len("NUTC\x01"), 4
	at := bytes.Index(head, []byte{0xA7, 0x4E, byte(bitstream.Block), 0})
	if flushed := bytes.Index(head, []byte{0xA7, 0x4E, byte(bitstream.FlushedBlock), 0}); at < 0 || flushed >= 0 && flushed < at {
		at = flushed
	}
	var prefix []byte // of the header, up to its payload
	for size := at - signatureSize - crcSize - 1; len(prefix)+len(own)+crcSize != at; size-- {
		if size < crcSize || size < at-signatureSize-crcSize-binary.MaxVarintLen32 {
			return nil, nil
		}
		prefix, own = binary.AppendUvarint([]byte("NUTC\x01"), uint64(size)), head[at-crcSize-size:at-crcSize]
	}
	if own == nil {
		return nil, nil
	}
	length, n := binary.Uvarint(head[at+4:])
	if n <= 0 || length > bitstream.MaxPayload || at+4+n+int(length)+crcSize > len(head) {
		return own, nil
	}
	end := at + 4 + n + int(length)
	seed := unwindCRC(binary.LittleEndian.Uint32(head[end:]), head[at:end])
	twin = make([]byte, len(own)-crcSize)
	last := crc32.Checksum(slices.Concat(prefix, twin), crc32.MakeTable(crc32.Castagnoli)) ^ unwindCRC(seed, make([]byte, crcSize))
	return own, binary.LittleEndian.AppendUint32(twin, last)
}

// unwindCRC returns the CRC-32C from which data leads to sum.
func unwindCRC(sum uint32, data []byte) uint32 {
	sum = ^sum
	for _, b := range slices.Backward(data) {
		for range 8 {
			carry := sum >> 31
			sum = (sum^carry*crc32.Castagnoli)<<1 | carry
		}
		sum ^= uint32(b)
	}
	return ^sum
}

// decodesUnder reports whether the first block that passes for a header's, in a
// stream that starts with head, gives the samples that its check expects.
func decodesUnder(h *packet.Header, head []byte) bool {
	var records bitstream.Reader
	_ = records.Reset(bytes.NewReader(head)) // it is known to fail
	for records.AssumeHeader(h.Bytes()); records.Resync() == nil; {
		switch record, _ := records.Next(); record.Kind { // Resync has checked it
		case bitstream.End:
			return true // no block is left, and a twin is only made from one
		case bitstream.Block, bitstream.FlushedBlock:
			p := packet.NewIncoming(h)
			p.Start, p.Payload = record.Position, record.Payload
			return p.DecodeAfter(new(packet.State)) == nil
		}
	}
	return false
}
