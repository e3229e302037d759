package remote

import (
	"errors"
	"math"

	"github.com/nutc/nutc/codec/remote/internal/spool"
)

// A replay finds out whether a restarted sender's input has started over, as a file
// does or `tail -n +1 -f`, or has only new samples, as a microphone has. It holds the
// input back while that is in doubt.
type replay struct {
	earlier  spool.Fingerprint // of the last sender's input
	channels int
	// distinctive means that a match shows a replay, even if all the frames are alike.
	// Silence at the start of two live inputs does not.
	distinctive bool
	// required means that no other input will do.
	required bool

	seen      spool.Fingerprint
	held      []piece
	heldSize  int
	confirmed bool
	isNew     bool
}

// enoughToMatch is how many samples must match for the rest to be taken on trust, until
// the fingerprint's next mark.
const enoughToMatch = 1 << 17

var (
	errOtherInput   = errors.New("the spool holds part of another recording, or one coded another way")
	errInputChanged = errors.New("the input starts as the spool's last one did, but then differs or ends")
)

// over reports whether all further input is new.
func (r *replay) over() bool { return r.isNew || r.seen.Frames == r.earlier.Frames }

// repeated reports whether all of the earlier input has come again.
func (r *replay) repeated() bool { return r.over() && r.confirmed }

func (r *replay) skipped() int64 {
	if r.isNew {
		return 0
	}
	return r.seen.Frames
}

// filter takes the next piece, and returns those that are now known to be new.
func (r *replay) filter(p piece) (fresh []piece, err error) {
	frames := int(min(int64(len(p.samples)/r.channels), r.earlier.Frames-r.seen.Frames))
	old := p.samples[:frames*r.channels]
	seen := r.seen
	seen.Add(old, r.channels)
	matches := seen.Begins(r.earlier) && (p.packet == nil || len(old) == len(p.samples))
	switch {
	case !matches && r.confirmed:
		return nil, errInputChanged
	case !matches && r.required:
		return nil, errOtherInput
	case !r.confirmed:
		r.hold(p, old)
		enough := r.heldSize >= enoughToMatch || seen.Frames == r.earlier.Frames
		if r.isNew = !matches || enough && !r.distinctive; r.isNew {
			return r.release(), nil
		} else if r.confirmed = enough; enough {
			r.release()
		}
	}
	if r.seen = seen; len(old) < len(p.samples) {
		return []piece{p.from(frames, r.channels)}, nil
	}
	return nil, nil
}

func (r *replay) hold(p piece, old []float64) {
	r.held, r.heldSize = append(r.held, p.clone()), r.heldSize+len(old)
	first := r.held[0].samples[:r.channels]
	for i := 0; i < len(old) && !r.distinctive; i++ {
		r.distinctive = math.Float64bits(old[i]) != math.Float64bits(first[i%r.channels])
	}
}

func (r *replay) release() []piece {
	held := r.held
	r.held = nil
	return held
}

// finish settles an input that ends before the earlier one did.
func (r *replay) finish(how ending) (fresh []piece, err error) {
	switch {
	case r.over():
	case r.seen.Frames == 0 && r.required && how == finished:
		return nil, errOtherInput
	case !r.distinctive || r.seen.Frames == 0:
		r.isNew = true
		return r.release(), nil
	case how == finished:
		return nil, errInputChanged
	}
	return nil, nil
}
