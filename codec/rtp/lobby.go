package rtp

import (
	"slices"
	"time"
)

// A lobby holds what has come from senders whose description is not yet known, so
// that the packets before it are not lost. Anyone can get in, so it is small.
type lobby struct {
	guests []*guest // the one longest silent first
}

// A guest is a sender in the lobby.
type guest struct {
	origin
	held     []datagram
	size     int // of those
	heard    time.Time
	salt     salt
	assembly assembly
}

const maxGuests, maxHeld, maxHeldBytes = 256, 512, 64 << 10

// enter returns the guest from an origin, and how many datagrams had to go to make
// room for it.
func (l *lobby) enter(o origin, now time.Time) (g *guest, dropped int64) {
	if g = l.leave(o); g == nil {
		g = &guest{origin: o}
	}
	if len(l.guests) == maxGuests {
		dropped = int64(len(l.leave(l.guests[0].origin).held))
	}
	g.heard, l.guests = now, append(l.guests, g)
	return g, dropped
}

func (l *lobby) leave(o origin) *guest {
	i := slices.IndexFunc(l.guests, func(g *guest) bool { return g.origin == o })
	if i < 0 {
		return nil
	}
	g := l.guests[i]
	l.guests = slices.Delete(l.guests, i, i+1)
	return g
}

// expire drops the guests not heard since a time, and counts their datagrams.
func (l *lobby) expire(before time.Time) (dropped int64) {
	for len(l.guests) > 0 && l.guests[0].heard.Before(before) {
		dropped += int64(len(l.leave(l.guests[0].origin).held))
	}
	return dropped
}

// hold keeps a datagram, and returns how many older ones had to go.
func (g *guest) hold(d datagram) (dropped int64) {
	g.held, g.size = append(g.held, d), g.size+len(d.bytes)
	for ; len(g.held) > maxHeld || g.size > maxHeldBytes; dropped++ {
		g.held, g.size = g.held[1:], g.size-len(g.held[0].bytes)
	}
	return dropped
}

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
