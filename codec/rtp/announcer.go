package rtp

import "time"

// An announcer decides when a sender repeats its description: often enough that a new
// receiver soon starts, and seldom enough that it costs little.
type announcer struct {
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
	// The first descriptions come before packets 0 and 2, so that one loss does not
	// hold up the start.
	earlyAnnouncements = 2
	// Later ones come between groups, at an interval in the signal's time. At less than
	// slowRate they also wait for slowPackets.
	interval              = 0.85
	slowRate, slowPackets = 100, 8
	// After a pause the receiver may have given the stream up.
	pause = time.Minute

	// A description takes at most mostShare of a bit rate, and a long one at most
	// that much of any stream.
	mostShare, longDescription = 0.1, 1024
)

func (a *announcer) due(next position, startsGroup bool) bool {
	packets, elapsed := next.index-a.last.index, float64(next.frame-a.last.frame)/a.rate
	size := float64(len(a.encoded))
	switch {
	case a.announced == 0 || startsGroup && time.Since(a.lastTime) >= pause:
		return true
	case a.announced < earlyAnnouncements && size <= longDescription:
		return packets >= 2
	case !startsGroup:
		return false
	case size > mostShare*elapsed*a.kbps*1000/8 && a.kbps > 0, size > mostShare*float64(a.since) && size > longDescription:
		return false
	default:
		return elapsed >= interval && (a.rate >= slowRate || packets >= slowPackets)
	}
}

func (a *announcer) announce(next position) []control {
	a.announced++
	a.last, a.lastTime, a.since = next, time.Now(), 0
	return fragments(a.encoded, next, a.limit)
}
