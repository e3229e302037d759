package rtp

import "time"

// A pacer spaces a sender's datagrams. Nothing tells a sender that it is too fast,
// and a burst overflows the first queue on its way.
type pacer struct {
	linkRate float64 // in bits a second, or 0 to go by the signal
	audio    bool

	free time.Time // when the link is ready for the next datagram
	due  time.Time // when the audio so far has had its time
}

const (
	// Audio may gain on our clock by this factor, so that the faster clock of a
	// recorder builds no backlog.
	audioLead = 1.05
	// A backlog, or a signal that nobody plays, goes at catchUp times its own
	// speed, or with slowestSpacing between packets if that is faster.
	catchUp        = 8
	slowestSpacing = 5 * time.Millisecond
	// controlSpacing is for datagrams that hold none of the signal's time.
	controlSpacing = 200 * time.Microsecond
	// oversleep is the most time lost in a sleep that later datagrams make up for.
	oversleep = 4 * time.Millisecond

	ipAndUDPSize = 28
)

// wait returns when it is time for a datagram that holds so much of the signal.
func (p *pacer) wait(size int, signal time.Duration) {
	now := time.Now()
	if p.due.IsZero() {
		p.due = now
	}
	start := later(p.free, now.Add(-oversleep))
	switch {
	case p.linkRate > 0:
		p.free = start.Add(seconds(float64(8*(size+ipAndUDPSize)) / p.linkRate))
	case signal == 0:
		p.free = start.Add(controlSpacing)
	default:
		if p.audio {
			start, p.due = later(start, p.due), p.due.Add(seconds(signal.Seconds()/audioLead))
		}
		p.free = start.Add(min(signal/catchUp, slowestSpacing))
	}
	time.Sleep(start.Sub(now))
}

// seconds converts, and stops short of an overflow.
func seconds(s float64) time.Duration { return time.Duration(min(s, 1e9) * float64(time.Second)) }

func later(a, b time.Time) time.Time {
	if b.After(a) {
		return b
	}
	return a
}

func earlier(a, b time.Time) time.Time {
	if b.Before(a) {
		return b
	}
	return a
}
