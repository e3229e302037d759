package codec

import (
	"errors"
	"fmt"

	"github.com/nutc/nutc/codec/internal/ratecontrol"
)

// EncodeWithin is [PacketEncoder.Encode] for a link that limits a packet's bytes.
// It takes as many of the frames as fit, and says how many. That takes several
// tries where they do not all fit. If not even one does, the error says what it
// needs, and nothing has changed. Notes for the frames that are left must be given
// again.
func (e *PacketEncoder) EncodeWithin(dst []byte, samples []float64, limit int) (packet []byte, frames int, err error) {
	channels := e.header.Signal.Channels
	notes := e.notes
	e.notes = nil
	if frames, err = framesIn(len(samples), channels); err == nil {
		err = checkNotes(e.header, notes, frames)
	}
	if err != nil {
		return dst, 0, err
	}
	search := fitSearch{limit: limit, tooMany: min(frames, e.header.MaxFrames()) + 1, stride: 1}
	search.frames = search.first(e.fitted)
	e.window.Keep = search.keep
	defer func() { e.window.Keep = nil }()
	for {
		blocker := e.blocker.Clone()
		e.notes = notesBefore(notes, search.frames)
		packet, err = e.Encode(dst, samples[:search.frames*channels])
		if !errors.Is(err, ratecontrol.ErrNotKept) {
			break
		}
		if e.blocker = blocker; search.tooMany == 1 {
			return dst, 0, fmt.Errorf("a packet of one frame takes %d bytes here, and there is room for %d", search.size, limit)
		}
		search.advance()
	}
	if err != nil {
		return dst, 0, err
	}
	if e.fitted = max(e.fitted, search.frames); search.frames < frames {
		e.fitted = search.frames
	}
	return packet, search.frames, nil
}

// A fitSearch looks for a number of frames that fits where one more does not.
type fitSearch struct {
	limit         int
	fits, tooMany int // the answer is from the one, and below the other
	frames, size  int // of the last try
	stride        int // the least move, which doubles lest the search creep
}

// first returns the number to try first, given what fitted last time.
func (s *fitSearch) first(fitted int) int {
	if all := s.tooMany - 1; fitted == 0 || all <= fitted+fitted/2 {
		return all
	}
	return fitted
}

// keep takes note of a try's size, and reports whether that is the answer.
func (s *fitSearch) keep(size int) bool {
	if s.size = size; size <= s.limit {
		s.fits = s.frames
		return s.frames+1 == s.tooMany
	}
	if s.tooMany = s.frames; s.fits == s.frames { // rate control has chosen otherwise this time
		s.fits = 0
	}
	return false
}

func (s *fitSearch) advance() {
	guess := int(min(float64(s.frames)*float64(s.limit)/float64(s.size), float64(s.tooMany-1)))
	if s.size <= s.limit {
		guess = max(guess, s.frames+s.stride)
	} else {
		guess = min(guess, s.frames-s.stride)
	}
	if guess <= s.fits || guess >= s.tooMany {
		guess = (s.fits + s.tooMany) / 2
	}
	s.frames, s.stride = guess, min(2*s.stride, s.tooMany)
}
