package codec

import "fmt"

// A DamageError says where a stream is damaged or cut off.
type DamageError struct {
	// Offset is the first byte of the part that cannot be read.
	Offset int64
	// Frame is the first frame that cannot be decoded, and Seconds is its time.
	Frame   int64
	Seconds float64
	// Frames is how many are lost. It is −1 if that is not known, because
	// nothing intact follows or because only salvage would look.
	Frames int64
	// Err is the cause: bitstream.ErrDamaged, bitstream.ErrTruncated,
	// [ErrMismatch], or what is wrong with a block.
	Err error
}

func (e *DamageError) Error() string {
	return fmt.Sprintf("at byte %d (time %.3f s): %v", e.Offset, e.Seconds, e.Err)
}

// Unwrap returns the cause.
func (e *DamageError) Unwrap() error { return e.Err }

func (h *header) damage(offset, frame int64, cause error) *DamageError {
	return &DamageError{Offset: offset, Frame: frame, Seconds: h.seconds(frame), Frames: -1, Err: cause}
}
