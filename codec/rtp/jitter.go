package rtp

import (
	"slices"
	"time"
)

// An arrival is a packet of the signal that waits for its turn.
type arrival struct {
	packet
	time    time.Time
	rebuilt bool // from parity
	ends    bool // it is no packet, but the place of the stream's end
}

// A jitterBuffer puts packets in order. One that is next goes on at once, and the
// others wait for the hole in front of them until that is overdue by the delay.
//
// When a hole was due is judged from the packets around it alone. There is no
// playout clock, so the sender's may run at any speed, drift or pause.
type jitterBuffer struct {
	delay    time.Duration
	rate     float64
	grouping grouping

	queue []arrival // by frame
	// The first hole starts after these, which come from the last packet tried.
	next    position
	tried   int64 // its first frame, even if it was of no use
	length  int64 // in frames
	arrived time.Time

	// The running mean, over so many packets, of when each implies that frame 0 came.
	usualStart time.Time
	averaged   int
}

// window is the most packets that are waited for, whatever the delay.
const window = 2048

func (b *jitterBuffer) add(a arrival) {
	at := len(b.queue)
	for at > 0 && b.queue[at-1].frame > a.frame {
		at--
	}
	b.queue = slices.Insert(b.queue, at, a)
}

// deadline returns when the first packet in the queue is to go on, if that is known.
func (b *jitterBuffer) deadline() (_ time.Time, known bool) {
	switch {
	case len(b.queue) == 0:
		return time.Time{}, false
	case b.queue[0].frame <= b.next.frame || len(b.queue) > window:
		return time.Time{}, true
	case b.grouping.parity > 0 && b.duration(int64(b.grouping.signal-1)*b.length) >= b.delay:
		return b.afterParity()
	}
	hole, due := max(b.next.frame, b.tried), b.queue[0].time
	for _, a := range b.queue {
		due = earlier(due, a.time.Add(-b.duration(max(0, a.frame-hole))))
	}
	// The few packets behind the hole may all have been slow. So those before it count
	// too, unless they disagree by more than jitter explains, as after a pause.
	if usual := b.usualStart.Add(b.duration(hole)); due.Sub(usual) < b.delay/4 {
		due = earlier(due, usual)
	}
	return later(due, b.arrived).Add(b.delay), true
}

// afterParity is the deadline where a group outlasts the delay. That then counts
// from when the last group with a part in the hole has been sent.
func (b *jitterBuffer) afterParity() (_ time.Time, known bool) {
	start, _ := b.grouping.locate(b.queue[0].index - 1)
	for _, a := range b.queue {
		if a.ends || a.index >= start+int64(b.grouping.signal)-1 {
			return a.time.Add(b.delay), true
		}
	}
	return time.Time{}, false
}

func (b *jitterBuffer) duration(frames int64) time.Duration { return seconds(float64(frames) / b.rate) }

// take removes the first packet from the queue.
func (b *jitterBuffer) take() arrival {
	a := b.queue[0]
	b.queue = slices.Delete(b.queue, 0, 1)
	b.tried, b.arrived = a.frame, a.time
	return a
}

// pass moves on beyond a packet that has been delivered.
func (b *jitterBuffer) pass(a arrival, frames int64) {
	const memory = 16 // packets, as for the jitter of RFC 3550
	if b.next, b.length = (position{a.index + 1, a.frame + frames}), frames; a.rebuilt {
		return
	}
	b.averaged = min(b.averaged+1, memory)
	start := a.time.Add(-b.duration(a.frame))
	b.usualStart = start.Add(b.usualStart.Sub(start) / time.Duration(b.averaged) * time.Duration(b.averaged-1))
}
