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
	due := b.queue[0].time
	for _, a := range b.queue {
		due = earlier(due, a.time.Add(-b.duration(max(0, a.frame-max(b.next.frame, b.tried)))))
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
func (b *jitterBuffer) pass(p packet, frames int64) {
	b.next, b.length = position{p.index + 1, p.frame + frames}, frames
}

// A history remembers which of the latest packets have come.
type history struct {
	latest position           // of the packet with the highest index
	seen   [2 * window]uint32 // at each index modulo the length, its low bits, with the top one set
}

// add reports whether a packet is new. One that is too old to tell is not.
func (h *history) add(p position) bool {
	slot := &h.seen[uint64(p.index)%uint64(len(h.seen))]
	mark := uint32(p.index) | 1<<31
	if p.index <= h.latest.index-int64(len(h.seen)) || *slot == mark {
		return false
	}
	*slot = mark
	h.advance(p)
	return true
}

func (h *history) advance(p position) {
	if p.index > h.latest.index {
		h.latest = p
	}
}
