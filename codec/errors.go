package codec

import (
	"errors"
	"fmt"

	"github.com/nutc/nutc/codec/internal/packet"
	"github.com/nutc/nutc/codec/internal/ratecontrol"
)

// A DamageError says where a stream is damaged or cut off.
type DamageError struct {
	// Offset is the first byte of the part that cannot be read.
	Offset int64
	// Frame is the first frame that cannot be decoded, and Seconds is its time.
	Frame   int64
	Seconds float64
	// Frames is how many are lost. It is −1 if that is not known, because
	// nothing of the same stream follows or because only salvage would look.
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

func damage(h *packet.Header, offset, frame int64, cause error) *DamageError {
	return &DamageError{Offset: offset, Frame: frame, Seconds: h.Seconds(frame), Frames: -1, Err: cause}
}

// ErrMismatch means that a decoder's reconstruction is not the encoder's: a
// packet was changed, one was lost or repeated within a block, or the two ends
// computed differently. Only the transport can tell of a loss between blocks.
var ErrMismatch = packet.ErrMismatch

// A BitrateError says that a [Bitrate] is too low even for a silent signal: the
// headers, checksums, times and gaps need more.
type BitrateError struct {
	// Lowest is the least kbit/s that holds them. Without a preview it covers
	// the signal only as far as it has been seen.
	Lowest float64
}

func (e *BitrateError) Error() string { return (*ratecontrol.TooLowError)(e).Error() }

// exported gives an error of rate control the type that callers know it by.
func exported(err error) error {
	if low, ok := errors.AsType[*ratecontrol.TooLowError](err); ok {
		return (*BitrateError)(low)
	}
	return err
}
