package rtp

import (
	"context"
	"errors"
	"time"

	pion "github.com/pion/rtp"
)

// A stream is one sender's signal at a receiver. It has a goroutine to itself, so
// that a slow sink holds up no other.
type stream struct {
	receiver    *Receiver
	id          string
	description description
	protection  *protection
	payloadType uint8 // of the signal
	foreign     bool  // another program sends it
	floor       int64 // packets up to this index were an earlier part's

	backlog []datagram // from its time on probation
	inbox   chan datagram
	done    chan struct{}

	origin origin // the receiver's lock guards these two
	latest int64  // a copy of history's

	history history
	suspect *packet // is far ahead, and waits for another to bear it out
	mender  mender
	playout
	giveUp time.Time // if nothing new has come by then
	total  Counts    // as published
}

const (
	inboxSize = 512
	// A packet more than maxJump ahead of the others is not believed by itself.
	maxJump = 256
)

// tryOffer reports whether there was room for a datagram.
func (s *stream) tryOffer(d datagram) bool {
	select {
	case s.inbox <- d:
		return true
	default:
		return false
	}
}

// offer is the same, but a lone stream can keep the link waiting.
func (s *stream) offer(d datagram) bool {
	if !s.receiver.options.Once {
		return s.tryOffer(d)
	}
	select {
	case s.inbox <- d:
	case <-s.done:
	}
	return true
}

func (s *stream) run(ctx context.Context) error {
	s.giveUp = time.Now().Add(s.receiver.options.Limits.Idle)
	err := s.receive(ctx)
	if err == nil { // what is still missing will not come
		err = s.release(time.Now(), true)
	}
	if s.suspect != nil {
		s.stray++
	}
	s.publish()
	if errors.Is(err, errCutOff) {
		err = nil
	}
	return errors.Join(err, s.sink.Close(Report{Counts: s.total, Ended: s.ended || s.foreign}))
}

func (s *stream) receive(ctx context.Context) error {
	for _, d := range s.backlog {
		s.take(d)
	}
	s.backlog = nil
	timer := time.NewTimer(0)
	defer timer.Stop()
	for {
		// Time passes only when nothing is waiting, lest our own delay make packets late.
		now := time.Now()
		if len(s.inbox) > 0 {
			now = time.Time{}
		}
		if err := s.release(now, false); err != nil || s.ended || !now.Before(s.giveUp) {
			return err
		}
		s.publish()
		wake := s.giveUp
		if deadline, known := s.deadline(); known {
			wake = earlier(wake, deadline)
		}
		timer.Reset(time.Until(wake))
		select {
		case d := <-s.inbox:
			s.take(d)
		case <-timer.C:
		case <-ctx.Done():
			for len(s.inbox) > 0 {
				s.take(<-s.inbox)
			}
			return nil
		}
	}
}

// publish adds what has been counted to the receiver's figures.
func (s *stream) publish() {
	r := s.receiver
	r.mu.Lock()
	defer r.mu.Unlock()
	r.stats.add(s.counts)
	s.total.add(s.counts)
	r.stats.Stray += s.stray
	s.counts, s.stray, s.latest = Counts{}, 0, s.history.latest.index
}

func (s *stream) take(d datagram) {
	plain, err := s.protection.open(d.bytes, s.history.latest)
	var p pion.Packet
	switch {
	case err != nil:
		s.receiver.count(&s.receiver.stats.Forged)
	case isControl(plain):
		s.takeControl(plain, d.time)
	case p.Unmarshal(plain) != nil:
		s.stray++
	default:
		at := position{s.history.latest.indexNear(p.SequenceNumber), s.history.latest.frameNear(p.Timestamp)}
		s.takePacket(p.PayloadType, packet{at, p.Payload}, d.time)
	}
}

func (s *stream) takeControl(plain []byte, now time.Time) {
	switch c, err := parseControl(plain); {
	case err != nil:
		s.stray++
	case c.ends:
		s.expectEnd(c.position, now)
	case c.bye && s.foreign:
		s.giveUp = earlier(s.giveUp, now.Add(s.delay))
	case c.size > 0: // so the count of packets survives an outage of any length
		s.history.advance(c.position)
	}
}

func (s *stream) takePacket(payloadType uint8, p packet, now time.Time) {
	if payloadType != s.typeAt(p.index) {
		s.stray++
		return
	}
	if p.index > s.history.latest.index+maxJump {
		suspect := s.suspect
		if suspect == nil || suspect.index == p.index || max(p.index-suspect.index, suspect.index-p.index) > maxJump {
			if s.suspect = &p; suspect != nil {
				s.stray++
			}
			return
		}
		s.suspect = nil
		s.accept(*suspect, now)
	}
	s.accept(p, now)
}

func (s *stream) typeAt(index int64) uint8 {
	if s.grouping.isParity(index) {
		return parityType
	}
	return s.payloadType
}

func (s *stream) accept(p packet, now time.Time) {
	if p.index <= s.floor || !s.history.add(p.position) {
		s.countRepeat(p.index)
		return
	}
	s.giveUp = now.Add(s.receiver.options.Limits.Idle)
	if !s.grouping.isParity(p.index) {
		s.enqueue(arrival{packet: p, time: now})
	}
	for _, rebuilt := range s.mender.add(p) {
		s.history.add(rebuilt.position)
		s.enqueue(arrival{packet: rebuilt, time: now, rebuilt: true})
	}
	s.mender.forget(max(s.next.index, s.history.latest.index-window))
}
