package rtp

import (
	"slices"
	"time"
)

// A probation holds what has come from senders that are not yet known to be valid, as
// in RFC 3550, so that the packets before a description are not lost. Anyone can get
// in, so it is small.
type probation struct {
	candidates []*candidate // the one longest silent first
}

// A candidate is a sender on probation.
type candidate struct {
	origin
	held     []datagram
	size     int // of those
	heard    time.Time
	salt     salt
	assembly assembly
}

const maxCandidates, maxHeld, maxHeldBytes = 256, 512, 64 << 10

// enter returns the candidate from an origin, and how many datagrams had to go to make
// room for it.
func (p *probation) enter(o origin, now time.Time) (c *candidate, dropped int64) {
	if c = p.leave(o); c == nil {
		c = &candidate{origin: o}
	}
	if len(p.candidates) == maxCandidates {
		dropped = int64(len(p.leave(p.candidates[0].origin).held))
	}
	c.heard, p.candidates = now, append(p.candidates, c)
	return c, dropped
}

func (p *probation) leave(o origin) *candidate {
	i := slices.IndexFunc(p.candidates, func(c *candidate) bool { return c.origin == o })
	if i < 0 {
		return nil
	}
	c := p.candidates[i]
	p.candidates = slices.Delete(p.candidates, i, i+1)
	return c
}

// expire drops the candidates not heard since a time, and counts their datagrams.
func (p *probation) expire(before time.Time) (dropped int64) {
	for len(p.candidates) > 0 && p.candidates[0].heard.Before(before) {
		dropped += int64(len(p.leave(p.candidates[0].origin).held))
	}
	return dropped
}

// hold keeps a datagram, and returns how many older ones had to go.
func (c *candidate) hold(d datagram) (dropped int64) {
	c.held, c.size = append(c.held, d), c.size+len(d.bytes)
	for ; len(c.held) > maxHeld || c.size > maxHeldBytes; dropped++ {
		c.held, c.size = c.held[1:], c.size-len(c.held[0].bytes)
	}
	return dropped
}
