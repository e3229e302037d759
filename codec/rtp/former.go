package rtp

import "time"

// formerStreams remembers the streams that are over, so that their stragglers and
// replays do not start them again.
type formerStreams struct {
	byOrigin map[origin]formerStream
	order    []origin // the oldest first
}

type formerStream struct {
	id        string
	shutUntil time.Time
	latest    int64 // only a description from beyond this index may start it again
}

const (
	maxFormerStreams = 1 << 16
	// shutFor outlasts any straggler, and spaces the log's lines about a refused sender.
	shutFor = 10 * time.Second
)

func (f *formerStreams) add(o origin, s formerStream) {
	if f.byOrigin == nil {
		f.byOrigin = map[origin]formerStream{}
	}
	if _, known := f.byOrigin[o]; !known {
		f.order = append(f.order, o)
	}
	if f.byOrigin[o] = s; len(f.order) > maxFormerStreams {
		delete(f.byOrigin, f.order[0])
		f.order = f.order[1:]
	}
}

func (f *formerStreams) shuts(o origin, now time.Time) bool {
	return now.Before(f.byOrigin[o].shutUntil)
}
