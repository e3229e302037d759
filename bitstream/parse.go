package bitstream

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"slices"
)

// This file is how a Reader looks at the bytes ahead without moving.

var (
	errNoRecord = fmt.Errorf("%w: no record starts here", ErrDamaged)
	errChecksum = fmt.Errorf("%w: its checksum is wrong", ErrDamaged)
	errRange    = fmt.Errorf("%w: a length or position is out of range", ErrDamaged)
)

// parse returns the record at the present offset and its size. With an error, that
// is the size which the record claims, if it got so far.
func (r *Reader) parse() (Record, int, error) {
	const fixed = len(recordSync) + 1
	head := r.peek(fixed)
	switch {
	case len(head) == 0:
		return Record{}, 0, r.inErr
	case len(head) < fixed:
		return Record{}, 0, r.ranOut()
	case string(head) == magic[:fixed] && r.atHeader():
		return Record{}, 0, ErrJoined
	}
	if head = r.peek(fixed); string(head[:len(recordSync)]) != recordSync || Kind(head[fixed-1]) > End {
		return Record{}, 0, errNoRecord
	}
	kind := Kind(head[fixed-1])
	position, at, err := r.varint(fixed, maxPosition)
	if err != nil {
		return Record{}, 0, err
	}
	payload, size, err := r.checked(at, r.seed)
	return Record{kind, int64(position), payload}, size, err
}

// atHeader reports whether an intact header stands at the present offset.
func (r *Reader) atHeader() bool {
	if string(r.peek(len(signature))) != signature {
		return false
	}
	_, _, err := r.checked(len(signature), 0)
	return err == nil
}

// checked parses the length, payload and checksum that start `at` bytes ahead,
// and returns the payload and the distance to their end.
func (r *Reader) checked(at int, seed uint32) (payload []byte, size int, err error) {
	length, at, err := r.varint(at, MaxPayload)
	if err != nil {
		return nil, 0, err
	}
	end := at + int(length)
	whole := r.peek(end + crcSize)
	if len(whole) < end+crcSize {
		return nil, end + crcSize, r.ranOut()
	}
	if crc32.Update(seed, castagnoli, whole[:end]) != binary.LittleEndian.Uint32(whole[end:]) {
		r.wasted += int64(end)
		return nil, end + crcSize, errChecksum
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
			return 0, 0, errRange
		case n > 0:
			return v, end, nil
		}
	}
}

// peek returns the next n bytes, or fewer if the input gives no more.
func (r *Reader) peek(n int) []byte {
	for len(r.buf)-r.next < n && r.inErr == nil {
		if least := int(min(max(r.readTo(), minReadSize), maxReadSize)); cap(r.buf)-len(r.buf) < least {
			kept := copy(r.buf, r.buf[r.next:])
			r.buf, r.next = slices.Grow(r.buf[:kept], kept+2*least), 0
		}
		room := r.buf[len(r.buf):cap(r.buf)]
		if r.Exact {
			room = room[:min(len(room), r.next+n-len(r.buf))]
		}
		got, err := io.ReadAtLeast(r.in, room, 1)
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
