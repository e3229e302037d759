package bitstream

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"slices"
)

// The two ways in which a container's bytes can be wrong. Any other error from
// [Reader.Next] is the underlying reader's.
var (
	ErrDamaged   = errors.New("the data is damaged")
	ErrTruncated = errors.New("the data is cut off")
)

// A Reader reads a container. Its buffer grows only with bytes that really
// arrive, so a false length cannot make it allocate.
type Reader struct {
	in     io.Reader
	header []byte
	seed   uint32 // the header's checksum
	first  int64  // offset of the first record

	buf    []byte // buf[next:] is read but not yet parsed
	next   int
	offset int64 // of buf[next] in the container
	inErr  error // why `in` gives no more

	wasted int64 // bytes checksummed in vain, less an allowance for each byte skipped
}

// readSize is the least room that a Reader offers its source.
const readSize = 64 << 10

// NewReader reads and checks a container's header.
func NewReader(in io.Reader) (*Reader, error) {
	r := &Reader{in: in}
	head := r.peek(len(magic) + 1)
	switch seen := min(len(head), len(magic)); {
	case len(head) == 0 && errors.Is(r.inErr, io.EOF):
		return nil, errors.New("not a nutc stream: it is empty")
	case string(head[:seen]) != magic[:seen]:
		return nil, fmt.Errorf("not a nutc stream: at byte 0 it has %q, not %q", head[:seen], magic)
	case len(head) > len(magic) && head[len(magic)] != Version:
		return nil, fmt.Errorf("byte %d says format version %d, and this program reads version %d",
			len(magic), head[len(magic)], Version)
	}
	payload, size, err := r.checked(len(magic) + 1)
	if err != nil {
		return nil, fmt.Errorf("in the header: %w", err)
	}
	r.header = bytes.Clone(payload)
	r.seed = binary.LittleEndian.Uint32(r.buf[r.next+size-crcSize:])
	r.skip(size)
	r.first = r.offset
	return r, nil
}

// Header returns the header's payload.
func (r *Reader) Header() []byte { return r.header }

// Offset returns the offset in the container of the next record.
func (r *Reader) Offset() int64 { return r.offset }

// Next returns the next record, whose payload is valid until the next call. It
// returns [io.EOF] if the input ends between two records. After an error the
// reader has not moved: see [Reader.Resync].
func (r *Reader) Next() (Record, error) {
	record, size, err := r.parse()
	r.skip(size)
	return record, err
}

// Resync moves to the next intact record. It returns [io.EOF] if there is none.
func (r *Reader) Resync() error {
	// Input made of nothing but false record heads would take quadratic time.
	const allowancePerByte, maxWasted = 16, 16 * MaxPayload
	for r.wasted < maxWasted {
		_, _, err := r.parse()
		if !errors.Is(err, ErrDamaged) && !errors.Is(err, ErrTruncated) {
			return err
		}
		unread := r.buf[r.next:]
		distance := 1 + bytes.IndexByte(unread[1:], recordSync[0])
		if distance == 0 {
			distance = len(unread)
		}
		r.skip(distance)
		r.wasted = max(0, r.wasted-allowancePerByte*int64(distance))
	}
	return fmt.Errorf("gave up at byte %d: too much of the data only looks like a record", r.offset)
}

// parse returns the record at the present offset and its size.
func (r *Reader) parse() (Record, int, error) {
	const fixed = len(recordSync) + 1
	head := r.peek(fixed)
	switch {
	case len(head) == 0:
		return Record{}, 0, r.inErr
	case len(head) < fixed:
		return Record{}, 0, r.ranOut()
	case string(head[:len(recordSync)]) != recordSync || Kind(head[fixed-1]) > End:
		return Record{}, 0, fmt.Errorf("%w: no record starts here", ErrDamaged)
	}
	kind := Kind(head[fixed-1])
	position, at, err := r.varint(fixed, maxPosition)
	if err != nil {
		return Record{}, 0, err
	}
	payload, size, err := r.checked(at)
	return Record{kind, int64(position), payload}, size, err
}

// checked parses the length, payload and checksum that start `at` bytes ahead,
// and returns the payload and the distance to their end.
func (r *Reader) checked(at int) (payload []byte, size int, err error) {
	length, at, err := r.varint(at, MaxPayload)
	if err != nil {
		return nil, 0, err
	}
	end := at + int(length)
	whole := r.peek(end + crcSize)
	if len(whole) < end+crcSize {
		return nil, 0, r.ranOut()
	}
	if crc32.Update(r.seed, castagnoli, whole[:end]) != binary.LittleEndian.Uint32(whole[end:]) {
		r.wasted += int64(end)
		return nil, 0, fmt.Errorf("%w: its checksum is wrong", ErrDamaged)
	}
	return whole[at:end], end + crcSize, nil
}

// varint parses the number that starts `at` bytes ahead. It asks for one byte
// at a time, so that it never waits on a pipe for more than the record.
func (r *Reader) varint(at int, limit uint64) (v uint64, end int, err error) {
	for end = at + 1; ; end++ {
		ahead := r.peek(end)
		if len(ahead) < end {
			return 0, 0, r.ranOut()
		}
		switch v, n := binary.Uvarint(ahead[at:]); {
		case n < 0 || v > limit:
			return 0, 0, fmt.Errorf("%w: a length or position is out of range", ErrDamaged)
		case n > 0:
			return v, end, nil
		}
	}
}

// peek returns the next n bytes, or fewer if the input gives no more.
func (r *Reader) peek(n int) []byte {
	for len(r.buf)-r.next < n && r.inErr == nil {
		if cap(r.buf)-len(r.buf) < readSize {
			kept := copy(r.buf, r.buf[r.next:])
			r.buf, r.next = slices.Grow(r.buf[:kept], kept+2*readSize), 0
		}
		got, err := io.ReadAtLeast(r.in, r.buf[len(r.buf):cap(r.buf)], 1)
		r.buf, r.inErr = r.buf[:len(r.buf)+got], err
	}
	return r.buf[r.next:min(r.next+n, len(r.buf))]
}

func (r *Reader) skip(n int) {
	r.next += n
	r.offset += int64(n)
}

// ranOut explains why peek came up short.
func (r *Reader) ranOut() error {
	if errors.Is(r.inErr, io.EOF) {
		return ErrTruncated
	}
	return r.inErr
}
