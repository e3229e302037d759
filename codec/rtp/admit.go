package rtp

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	pion "github.com/pion/rtp"
)

// This file takes a sender from probation to a stream, and that to its end. Its
// methods are called with the receiver's lock held, but for Receiver.run.

// takeUnknown takes a datagram that belongs to no stream yet.
func (r *Receiver) takeUnknown(ctx context.Context, o origin, d datagram) {
	if isControl(d.bytes) {
		r.takeUnknownControl(ctx, o, d)
		return
	}
	payloadType := payloadTypeOf(d.bytes)
	format, foreign := r.foreign[payloadType]
	if !foreign && payloadType != signalType && payloadType != parityType {
		r.stats.Stray++
		return
	}
	g := r.enter(o, d.time)
	r.stats.Stray += g.hold(d)
	// As RFC 3550 advises, it takes two packets in a row to show that a sender is real.
	follows := func(earlier datagram) bool {
		return payloadTypeOf(earlier.bytes) == payloadType && sequenceOf(earlier.bytes)+1 == sequenceOf(d.bytes)
	}
	var header pion.Header
	if _, err := header.Unmarshal(d.bytes); err != nil || !foreign || !slices.ContainsFunc(g.held, follows) {
		return
	}
	r.probation.leave(o)
	s := r.newStream(g, position{int64(header.SequenceNumber), int64(header.Timestamp)}, []byte(o.address))
	s.description = description{name: fmt.Sprintf("g726-%08x", o.ssrc), grouping: groupingFor(0), g726: format}
	s.foreign, s.payloadType = true, payloadType
	r.admit(ctx, s, nil)
}

func (r *Receiver) enter(o origin, now time.Time) *candidate {
	g, dropped := r.probation.enter(o, now)
	r.stats.Stray += dropped
	return g
}

func (r *Receiver) takeUnknownControl(ctx context.Context, o origin, d datagram) {
	var s salt
	if r.options.Key != nil {
		s = saltOf(d.bytes)
	}
	protection, err := newProtection(r.options.Key, s)
	var plain []byte
	if err == nil {
		plain, err = protection.open(d.bytes, position{})
	}
	if err != nil {
		r.stats.Forged++
		return
	}
	c, err := parseControl(plain)
	if err != nil || !c.ends && c.size == 0 {
		if err != nil || !r.passToForeign(o.ssrc, d) {
			r.stats.Stray++
		}
		return
	}
	g := r.enter(o, d.time)
	if g.salt != s {
		g.salt, g.assembly = s, assembly{}
	}
	if c.ends {
		r.stats.Stray += g.hold(d)
	} else if g.assembly.add(c) {
		r.probation.leave(o)
		r.described(ctx, g, protection, c.position)
	}
}

// passToForeign gives a stream of another program's its RTCP, which comes from a port
// of its own.
func (r *Receiver) passToForeign(ssrc uint32, d datagram) (found bool) {
	for o, s := range r.streams {
		if s.foreign && o.ssrc == ssrc {
			return s.tryOffer(d)
		}
	}
	return false
}

// described acts on a candidate's whole description, which was sent at a position.
func (r *Receiver) described(ctx context.Context, g *candidate, p *protection, at position) {
	s := r.newStream(g, at, append(g.salt[:], g.assembly.encoded...))
	former := r.former.byOrigin[g.origin]
	resumes := former.id == s.id
	if resumes && at.index <= former.latest {
		r.stats.Duplicates += 1 + int64(len(g.held))
		return
	}
	for _, known := range r.streams {
		if known.id == s.id {
			r.follow(known, g, at)
			return
		}
	}
	var err error
	s.description, err = parseDescription(g.assembly.encoded)
	if s.protection = p; resumes {
		s.floor = former.latest
	}
	r.admit(ctx, s, err)
}

// follow moves a stream to its sender's new address, as after a change of NAT.
func (r *Receiver) follow(s *stream, g *candidate, at position) {
	if at.index <= s.latest {
		r.stats.Duplicates += 1 + int64(len(g.held))
		return
	}
	delete(r.streams, s.origin)
	s.origin, r.streams[g.origin] = g.origin, s
	for _, d := range g.held {
		if !s.tryOffer(d) {
			r.stats.Overflowed++
		}
	}
}

// newStream returns a stream for a candidate. Its identity and SSRC make its ID.
func (r *Receiver) newStream(g *candidate, at position, identity []byte) *stream {
	return &stream{
		receiver: r, origin: g.origin, id: fmt.Sprintf("%08x%.12x", g.ssrc, sha256.Sum256(identity)),
		backlog: g.held, history: history{latest: at}, latest: at.index, floor: math.MinInt64, payloadType: signalType,
		inbox: make(chan datagram, inboxSize), done: make(chan struct{}),
	}
}

// admit starts a stream, unless there is a fault with it or no room.
func (r *Receiver) admit(ctx context.Context, s *stream, fault error) {
	switch o := &r.options; {
	case fault != nil:
	case o.Once && r.taken:
		fault = errors.New("this receiver takes only one stream")
	case len(r.streams) >= o.Limits.Streams:
		fault = fmt.Errorf("there are %d streams already, which is the limit", o.Limits.Streams)
	default:
		r.streams[s.origin], r.taken = s, true
		r.stats.Active++
		r.running.Go(func() { r.run(ctx, s) })
		return
	}
	r.refuse(s, fault)
}

func (r *Receiver) refuse(s *stream, cause error) {
	r.options.Logger.Warn("refused", "stream", s.description.name, "from", s.origin.address, "cause", cause)
	r.stats.Refused++
	r.former.add(s.origin, formerStream{id: s.id, shutUntil: time.Now().Add(shutFor), latest: s.floor})
}

// run is a stream's goroutine.
func (r *Receiver) run(ctx context.Context, s *stream) {
	refusal := s.open()
	var err error
	if refusal == nil {
		err = s.run(ctx)
	}
	close(s.done)

	r.mu.Lock()
	defer r.mu.Unlock()
	delete(r.streams, s.origin)
	if r.stats.Active--; refusal != nil {
		r.taken = false
		r.refuse(s, refusal)
		return
	}
	if err != nil {
		r.options.Logger.Error("failed", "stream", s.description.name, "cause", err)
		r.stats.Failed++
	} else {
		r.stats.Finished++
	}
	former := formerStream{id: s.id, latest: s.latest}
	if err != nil || s.ended {
		former.shutUntil = time.Now().Add(shutFor)
	}
	if s.ended && s.protection == nil { // a small device may start again just as it did before
		former.id = ""
	} else if s.ended {
		former.latest = math.MaxInt64
	}
	if r.former.add(s.origin, former); r.options.Once {
		r.result = err
		r.stop()
	}
}
