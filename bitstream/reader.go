package bitstream

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
)

// The two ways in which a container's bytes can be wrong. Any other error from
// [Reader.Next] is the underlying reader's.
var (
	ErrDamaged   = errors.New("the data is damaged")
	ErrTruncated = errors.New("the data is cut off")
)

// ErrJoined means that the header of another container stands where a record
// could. Its records may pass this one's checksums, so a reader goes no further
// until [Reader.NextContainer]. To a caller that expects no such thing, it is
// an [ErrDamaged].
var ErrJoined = fmt.Errorf("%w: another stream starts here", ErrDamaged)

// A Reader reads a container. Its buffer grows only with bytes that really
// arrive, so a false length cannot make it allocate. The zero value is ready for
// [Reader.Reset].
type Reader struct {
	// Exact makes the reader take no byte from its input before it needs it, so
	// that the input stands just past each record. That takes more, smaller reads.
	Exact bool

	in io.Reader
	origin

	buf    []byte // buf[next:] is read but not yet parsed
	next   int
	offset int64 // of buf[next] in the input
	inErr  error // why `in` gives no more

	wasted int64 // bytes checksummed in vain, less an allowance for each byte skipped
}

// An origin is what a container's header says of its records.
type origin struct {
	header []byte // never changed in place
	seed   uint32 // the header's checksum
	first  int64  // offset of the first record
}

// A Reader offers its source as much room as it has read so far, within these limits.
const (
	minReadSize = 512
	maxReadSize = 64 << 10
)

// NewReader reads and checks a container's header.
func NewReader(in io.Reader) (*Reader, error) {
	r := new(Reader)
	if err := r.Reset(in); err != nil {
		return nil, err
	}
	return r, nil
}

// Reset is [NewReader] that keeps r's buffer. If the header is damaged,
// [Reader.AssumeHeader] can stand in for it.
func (r *Reader) Reset(in io.Reader) error {
	*r = Reader{Exact: r.Exact, in: in, origin: origin{header: r.header}, buf: r.buf[:0]}
	return r.NextContainer()
}

// NextContainer reads the header at the present offset, and goes on to the records
// that follow it. Offsets still count from the start of the first container.
func (r *Reader) NextContainer() error {
	head := r.peek(len(signature))
	switch seen := min(len(head), len(magic)); {
	case len(head) == 0 && errors.Is(r.inErr, io.EOF):
		return errors.New("not a nutc stream: it is empty")
	case string(head[:seen]) != magic[:seen]:
		return fmt.Errorf("not a nutc stream: at byte %d it has %q, not %q", r.offset, head[:seen], magic)
	case len(head) > len(magic) && head[len(magic)] != Version:
		return fmt.Errorf("byte %d says format version %d, and this program reads version %d",
			r.offset+int64(len(magic)), head[len(magic)], Version)
	}
	payload, size, err := r.checked(len(signature), 0)
	if err != nil {
		return fmt.Errorf("in the header: %w", err)
	}
	if !bytes.Equal(payload, r.header) {
		r.header = bytes.Clone(payload)
	}
	r.seed = binary.LittleEndian.Uint32(r.buf[r.next+size-crcSize:])
	r.skip(size)
	r.first = r.offset
	return nil
}

// AssumeHeader makes r accept the records of a container with the given header
// payload, for when the real header is damaged. [Reader.Resync] finds the first.
func (r *Reader) AssumeHeader(header []byte) {
	r.origin = origin{bytes.Clone(header), crc32.Checksum(appendHeader(nil, header), castagnoli), r.offset}
}

// Header returns the header's payload.
func (r *Reader) Header() []byte { return r.header }

// Offset returns the offset in the input of the next record.
func (r *Reader) Offset() int64 { return r.offset }

// Next returns the next record, whose payload is valid until the next call. It
// returns [io.EOF] if the input ends between two records. After an error the
// reader has not moved: see [Reader.Resync].
func (r *Reader) Next() (Record, error) {
	record, size, err := r.parse()
	if err != nil {
		return Record{}, r.explain(err, size)
	}
	r.skip(size)
	return record, nil
}

// explain adds to the error of a record that claims a size, if another container
// starts within it, as when a writer was killed and then started again.
func (r *Reader) explain(err error, size int) error {
	claimed := r.buf[r.next:min(len(r.buf), r.next+max(size, maxRecordHead)+len(signature))]
	if at := bytes.Index(claimed, []byte(signature)); at > 0 {
		return fmt.Errorf("%w, and another stream starts at byte %d", err, r.offset+int64(at))
	}
	return err
}

// Resync moves to the next intact record. It returns [io.EOF] if there is none,
// and stops with [ErrJoined] if the header of another container comes first. Any
// other [ErrDamaged] means that it has given up on data full of false records.
func (r *Reader) Resync() error {
	// Input made of nothing but false record heads would take quadratic time.
	const allowancePerByte, maxWasted = 16, 16 * MaxPayload
	for r.wasted < maxWasted {
		_, _, err := r.parse()
		if err == nil || errors.Is(err, r.inErr) || errors.Is(err, ErrJoined) {
			return err
		}
		distance, unread := 1, r.buf[r.next:]
		for distance < len(unread) && unread[distance] != recordSync[0] && unread[distance] != magic[0] {
			distance++
		}
		r.skip(distance)
		r.wasted = max(0, r.wasted-allowancePerByte*int64(distance))
	}
	return fmt.Errorf("%w: gave up at byte %d, since too much of it only looks like a record", ErrDamaged, r.offset)
}
