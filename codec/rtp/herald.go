package rtp

import "time"

// A herald decides when a sender repeats its description: often enough that a new
// receiver soon starts, and seldom enough that it costs little.
type herald struct {
	encoded []byte
	limit   int     // on a datagram, before SRTP
	rate    float64 // of the signal
	kbps    float64 // if that is the target

	announced int
	last      position
	lastTime  time.Time
	since     int // bytes of the signal
}

const (
	// The first descriptions come before packets 0 and 2, or the next group's
	// first, so that one loss does not hold up the start.
	earlyAnnouncements = 2
	// Later ones come at an interval, in the signal's time. At less than slowRate
	// they also wait for slowPackets.
	interval              = 0.85
	slowRate, slowPackets = 100, 8
	// After a pause the receiver may have given the stream up.
	pause = time.Minute

	// A description takes at most mostShare of a bit rate, and a long one at most
	// that much of any stream.
	mostShare, longDescription = 0.1, 1024
)

func (h *herald) due(next position) bool {
	packets, elapsed := next.index-h.last.index, float64(next.frame-h.last.frame)/h.rate
	size := float64(len(h.encoded))
	switch {
	case h.announced == 0 || time.Since(h.lastTime) >= pause:
		return true
	case h.announced < earlyAnnouncements && size <= longDescription:
		return packets >= 2
	case size > mostShare*elapsed*h.kbps*1000/8 && h.kbps > 0, size > mostShare*float64(h.since) && size > longDescription:
		return false
	default:
		return elapsed >= interval && (h.rate >= slowRate || packets >= slowPackets)
	}
}

func (h *herald) announce(next position) []control {
	h.announced++
	h.last, h.lastTime, h.since = next, time.Now(), 0
	return fragments(h.encoded, next, h.limit)
}
