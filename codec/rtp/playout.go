package rtp

import (
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/nutc/nutc/codec"
)

// A playout decodes what the jitter buffer lets go, and conceals the holes.
type playout struct {
	jitterBuffer
	sink    Sink
	header  []byte
	decoder *codec.PacketDecoder
	g726    *g726Transcoder // nil for the codec's own packets
	samples []float64

	channels, maxFrames int64
	started             bool  // next is settled
	first               int64 // the frame that is the decoder's 0
	shift               int64 // from a frame as sent to a frame as delivered
	delivered           time.Time
	end                 int64 // the signal's length, once that is known
	ended               bool

	tally
}

const (
	// A stream that is first heard within so many packets has lost its start.
	earlyPackets = 16
	// Concealment costs the sender nothing, so a hole may have only freeSamples, and
	// samplesPerSecond for the time that it took.
	freeSamples, samplesPerSecond = 1 << 22, 1 << 22
	concealedAtOnce               = 1 << 16 // samples
)

// errCutOff ends a stream at a hole that is too long to conceal. What follows is
// then taken as a stream that was joined late.
var errCutOff = errors.New("the hole is too long to conceal")

// open readies a stream's decoder and its sink.
func (s *stream) open() (err error) {
	o, d := &s.receiver.options, &s.description
	if s.header = d.header; d.g726.bits != 0 {
		if s.g726, err = newG726Transcoder(d.g726); err != nil {
			return err
		}
		s.header = s.g726.encoder.Header()
	}
	if s.decoder, err = codec.NewPacketDecoder(s.header); err != nil {
		return err
	}
	f := s.decoder.Format()
	if f.Channels > o.Limits.Channels {
		return fmt.Errorf("it has %d channels, and the limit is %d", f.Channels, o.Limits.Channels)
	}
	s.mender = mender{d.grouping, map[int64][]*packet{}}
	s.channels, s.maxFrames, s.end = int64(f.Channels), int64(o.Limits.PacketSamples/f.Channels), math.MaxInt64
	now, at := time.Now(), s.history.latest
	s.jitterBuffer, s.delivered = jitterBuffer{delay: o.JitterBuffer, rate: f.Rate, grouping: d.grouping, arrived: now}, now

	// A receiver that was listening when the stream began has lost what it lacks.
	witnessed := s.duration(at.frame) <= min(now.Sub(s.receiver.started), o.Limits.Idle) && at.frame*s.channels <= freeSamples
	s.started = !s.foreign && s.floor < 0 && (at.index <= earlyPackets || witnessed)
	s.sink, err = o.Accept(Stream{Name: d.name, ID: s.id, Format: f, Header: s.header})
	return err
}

func (p *playout) enqueue(a arrival) {
	switch {
	case !p.started || a.frame >= p.next.frame:
		if p.add(a); a.rebuilt {
			p.standIns = append(p.standIns, a)
		}
	case !a.rebuilt:
		p.counts.Late++
	}
}

func (p *playout) expectEnd(at position, now time.Time) {
	if p.end == math.MaxInt64 && (!p.started || at.frame >= p.next.frame-g726Run) {
		p.end = at.frame
		p.add(arrival{packet: packet{position: at}, time: now, ends: true})
	}
}

// deadline has a receiver that joins late wait for any packets before its first.
func (p *playout) deadline() (_ time.Time, known bool) {
	if !p.started && len(p.queue) > 0 && len(p.queue) <= window {
		return p.arrived.Add(p.delay), true
	}
	return p.jitterBuffer.deadline()
}

// release delivers the packets that are due by a time, or all of them.
func (s *stream) release(now time.Time, all bool) error {
	s.countRecovered(now.Add(-s.delay), all)
	for len(s.queue) > 0 && !s.ended {
		if deadline, known := s.deadline(); !all && (!known || deadline.After(now)) {
			break
		}
		a := s.jitterBuffer.take()
		if !s.started {
			if s.next, s.first = a.position, a.frame; s.foreign {
				s.shift = -a.frame
			}
		}
		if err := s.play(a); err != nil {
			return err
		}
	}
	return nil
}

func (s *stream) play(a arrival) error {
	hole, missing := a.frame-s.next.frame, s.grouping.signalBetween(s.next.index, a.index)
	switch {
	case hole < 0 && !a.ends, hole > missing*s.maxFrames && !s.foreign: // other programs skip silence
		if s.stray++; a.ends {
			s.end = math.MaxInt64
		}
		return nil
	case float64(hole*s.channels) > freeSamples+samplesPerSecond*max(0, a.time.Sub(s.delivered).Seconds()):
		return errCutOff
	case a.ends:
		s.ended = true
		s.counts.Lost += missing
		return s.conceal(hole)
	}
	payload, frames, err := s.unpack(a, hole)
	if err != nil {
		s.stray++
		return nil
	}
	if err := s.conceal(hole - s.concealable()); err != nil {
		return err
	}
	if s.samples, err = s.decoder.DecodeAt(s.samples[:0], a.frame-s.first, payload); err != nil {
		s.stray++
		return nil
	}
	if hole > 0 {
		s.counts.Lost += missing
	}
	return s.deliver(a, payload, frames)
}

// unpack returns an arrival as a packet of the codec, if that is fit to decode
// after a hole.
func (p *playout) unpack(a arrival, hole int64) (payload []byte, frames int64, err error) {
	if payload = a.payload; p.g726 != nil {
		if payload, err = p.g726.transcode(payload, max(0, p.end-max(0, a.frame))); err != nil {
			return nil, 0, err
		}
	}
	info, err := p.decoder.Peek(payload)
	if err == nil && int64(info.Frames) > p.maxFrames {
		err = errMalformed
	}
	if err == nil && hole > p.concealable() { // concealing that much cannot be undone
		var trial *codec.PacketDecoder
		if trial, err = codec.NewPacketDecoder(p.header); err == nil {
			_, err = trial.Decode(nil, payload)
		}
	}
	return payload, int64(info.Frames), err
}

func (p *playout) concealable() int64 { return concealedAtOnce / p.channels }

// conceal makes up so many frames with no sight of what follows.
func (p *playout) conceal(frames int64) (err error) {
	for frames > 0 && err == nil {
		n := min(frames, p.concealable())
		if p.samples, err = p.decoder.Conceal(p.samples[:0], int(n)); err == nil {
			err = p.write(Span{Samples: p.samples, Concealed: true})
		}
		frames -= n
	}
	return err
}

// deliver passes on a decoded packet, and what was made up before it.
func (p *playout) deliver(a arrival, payload []byte, frames int64) error {
	madeUp := p.decoder.Concealed()
	exact := Span{Samples: p.samples[int64(madeUp)*p.channels:], Notes: p.decoder.Notes(), Packet: payload}
	for i := range exact.Notes {
		exact.Notes[i].Frame -= madeUp
	}
	if madeUp > 0 {
		if err := p.write(Span{Samples: p.samples[:int64(madeUp)*p.channels], Concealed: true}); err != nil {
			return err
		}
	}
	p.counts.add(Counts{Packets: 1, PayloadBytes: int64(len(a.payload)), Samples: frames * p.channels})
	err := p.write(exact)
	p.pass(a, frames)
	p.started, p.delivered = true, a.time
	return err
}

func (p *playout) write(s Span) error {
	frames := int64(len(s.Samples)) / p.channels
	s.Frame, p.next.frame = p.next.frame+p.shift, p.next.frame+frames
	if s.Concealed {
		p.counts.ConcealedFrames += frames
	}
	return p.sink.Write(s)
}
