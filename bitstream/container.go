package bitstream

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
)

// A container is a header and then records, the last of which is an End:
//
//	header: "NUTC"  version  length  payload  checksum
//	record: A7 4E   kind  position  length  payload  checksum
//
// The version and the kind are one byte each, positions and lengths are
// unsigned varints, and a checksum is the little-endian CRC-32C of all that
// precedes it in its header or record. A record's CRC continues from the
// header's, so it does not pass in a stream with other parameters.
//
// There is no index and no length in front, so a container is written in one
// pass. Each record says where it belongs, so reading can resume after damage.
// Containers may be joined end to end.
const (
	magic      = "NUTC"
	signature  = magic + string(rune(Version))
	recordSync = "\xA7\x4E"
	crcSize    = 4

	maxRecordHead = len(recordSync) + 1 + 2*binary.MaxVarintLen64
	maxPosition   = 1 << 52
)

// Version is the format version that a [Writer] writes.
const Version = 1

// MaxPayload is the most bytes that a header or a record may hold.
const MaxPayload = 1 << 24

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// A Kind says how a record relates to its neighbours.
type Kind uint8

const (
	// Block is a record that can be decoded without any other.
	Block Kind = iota
	// FlushedBlock is a Block after which the writer may pause, so a reader
	// should deliver what it has before it waits for more.
	FlushedBlock
	// Continuation needs every record since the last Block.
	Continuation
	// End closes the container. Its position is the total length.
	End
)

// A Record is one checksummed unit of a container.
type Record struct {
	Kind Kind
	// Position is where the payload belongs, in units of the caller's choice.
	// The caller must not let it decrease from one record to the next.
	Position int64
	Payload  []byte
}

// Size returns the number of bytes that r takes in a container.
func (r Record) Size() int {
	var head [maxRecordHead]byte
	return len(r.appendHead(head[:0])) + len(r.Payload) + crcSize
}

func (r Record) appendHead(dst []byte) []byte {
	dst = append(append(dst, recordSync...), byte(r.Kind))
	dst = binary.AppendUvarint(dst, uint64(r.Position))
	return binary.AppendUvarint(dst, uint64(len(r.Payload)))
}

// A Writer writes a container, with one call to the underlying writer for the
// header and one for each record.
type Writer struct {
	out  io.Writer
	seed uint32 // the header's checksum
	size int64
	buf  []byte
}

// NewWriter starts a container on out by writing its header.
func NewWriter(out io.Writer, header []byte) (*Writer, error) {
	w := new(Writer)
	return w, w.Reset(out, header)
}

// Reset is [NewWriter] that keeps w's buffer. It may be called on the zero value.
func (w *Writer) Reset(out io.Writer, header []byte) (err error) {
	if len(header) > MaxPayload {
		return fmt.Errorf("a header of %d bytes is over the limit of %d", len(header), MaxPayload)
	}
	*w = Writer{out: out, buf: appendHeader(w.buf[:0], header)}
	w.seed, err = w.seal()
	return err
}

// appendHeader appends a header but for its checksum.
func appendHeader(dst, payload []byte) []byte {
	return append(binary.AppendUvarint(append(dst, signature...), uint64(len(payload))), payload...)
}

// Write adds a record.
func (w *Writer) Write(r Record) error {
	if r.Kind > End || r.Position < 0 || r.Position > maxPosition || len(r.Payload) > MaxPayload {
		return errors.New("a record's kind, position or size is out of range")
	}
	w.buf = append(r.appendHead(w.buf[:0]), r.Payload...)
	_, err := w.seal()
	return err
}

// Size returns the number of bytes written.
func (w *Writer) Size() int64 { return w.size }

// seal writes the buffer followed by its checksum.
func (w *Writer) seal() (checksum uint32, err error) {
	checksum = crc32.Update(w.seed, castagnoli, w.buf)
	w.buf = binary.LittleEndian.AppendUint32(w.buf, checksum)
	n, err := w.out.Write(w.buf)
	w.size += int64(n)
	return checksum, err
}
