package bitstream

import (
	"errors"
	"io"
)

// ErrNotSeekable means that the container comes from a pipe or the like. The
// reader has not moved.
var ErrNotSeekable = errors.New("the input cannot seek")

// A Place is a point in a [Reader]'s input, and the container that it lies in.
type Place struct {
	origin
	offset int64
}

// Place returns where r stands.
func (r *Reader) Place() Place { return Place{r.origin, r.offset} }

// Return moves to a place where r has stood since it was last reset.
func (r *Reader) Return(p Place) error {
	if _, _, err := r.seeker(); err != nil {
		return err
	}
	r.origin, r.wasted = p.origin, 0
	return r.moveTo(p.offset)
}

// Find moves to the last intact Block or FlushedBlock at or before position and
// returns where that one starts. If there is none it moves to the first record
// and returns 0. It bisects, so it reads little of a long container.
//
// Like [Reader.Length], it is for an input that is known to hold one container.
// Nothing in a record shows which of two joined ones it belongs to, so only reading
// from the start tells them apart.
func (r *Reader) Find(position int64) (start int64, err error) {
	high, err := r.containerSize()
	if err != nil {
		return 0, err
	}
	found := r.first // the best block so far; the one wanted lies below high
	for low := found; low < high; {
		probe := low
		if high-low > maxReadSize {
			probe += (high - low) / 2
		}
		offset, at, err := r.blockFrom(probe, high)
		switch {
		case errors.Is(err, io.EOF) || err == nil && at > position:
			high = probe
		case err == nil:
			found, start, low = offset, at, r.offset
		default:
			return 0, err
		}
	}
	return start, r.moveTo(found)
}

// Length returns the position of the End record that closes the container, or
// [ErrTruncated] if the last bytes are not one. The reader does not move.
func (r *Reader) Length() (int64, error) {
	size, err := r.containerSize()
	if err != nil {
		return 0, err
	}
	home := r.offset
	length, err := r.endAfter(max(r.first, size-int64(maxRecordHead+crcSize)))
	return length, errors.Join(err, r.moveTo(home))
}

func (r *Reader) endAfter(offset int64) (int64, error) {
	err := r.moveTo(offset)
	for err == nil {
		var record Record
		if record, _, err = r.nextIntact(); err == nil && record.Kind == End {
			return record.Position, nil
		}
	}
	if errors.Is(err, io.EOF) {
		err = ErrTruncated
	}
	return 0, err
}

// blockFrom reads the first block that starts between two offsets, and returns
// its offset and position, or [io.EOF].
func (r *Reader) blockFrom(from, to int64) (offset, position int64, err error) {
	err = r.moveTo(from)
	for err == nil {
		var record Record
		switch record, offset, err = r.nextIntact(); {
		case offset >= to:
			err = io.EOF
		case err == nil && record.Kind <= FlushedBlock:
			return offset, record.Position, nil
		}
	}
	return 0, 0, err
}

func (r *Reader) nextIntact() (record Record, offset int64, err error) {
	if err := r.Resync(); err != nil {
		return Record{}, 0, err
	}
	offset = r.offset
	record, err = r.Next()
	return record, offset, err
}

// containerSize measures the input relative to where it stands now, because a
// container need not start at the beginning of its file.
func (r *Reader) containerSize() (int64, error) {
	seeker, here, err := r.seeker()
	if err != nil {
		return 0, err
	}
	end, err := seeker.Seek(0, io.SeekEnd)
	if err != nil {
		return 0, err
	}
	_, err = seeker.Seek(here, io.SeekStart)
	return r.readTo() + end - here, err
}

// seeker returns the input and where it stands, if it can seek.
func (r *Reader) seeker() (_ io.Seeker, here int64, err error) {
	seeker, ok := r.in.(io.Seeker)
	if ok {
		here, err = seeker.Seek(0, io.SeekCurrent)
	}
	if !ok || err != nil {
		return nil, 0, ErrNotSeekable
	}
	return seeker, here, nil
}

// readTo returns the offset of the first byte that has not been buffered.
func (r *Reader) readTo() int64 { return r.offset + int64(len(r.buf)-r.next) }

// moveTo may be called once seeker has succeeded.
func (r *Reader) moveTo(offset int64) error {
	if distance := offset - r.offset; !r.Exact && distance >= -int64(r.next) && offset <= r.readTo() {
		r.skip(int(distance))
		return nil
	}
	_, err := r.in.(io.Seeker).Seek(offset-r.readTo(), io.SeekCurrent)
	r.buf, r.next, r.offset, r.inErr = r.buf[:0], 0, offset, nil
	return err
}
