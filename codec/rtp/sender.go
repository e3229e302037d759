package rtp

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"sort"
	"time"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/internal/mode"
	"github.com/nutc/nutc/codec/internal/streamname"
)

// A Sender encodes a signal and sends it as one stream. It never hears from the
// receiver, so it cannot tell what arrives. It is not safe for concurrent use.
type Sender struct {
	link        *link
	format      codec.Format
	description description
	announcer   announcer
	limit       int // on the payload of a packet of the signal

	source source
	nutc   *codec.PacketEncoder // the source, unless that is G.726
	held   []float64            // the start of a run of G.726
	notes  []codec.Note         // for the next Send

	group  []packet // sent since the last parity
	budget budget

	next  position
	stats SenderStats
	err   error
}

// A source turns samples into payloads.
type source interface {
	EncodeWithin(dst []byte, samples []float64, limit int) (packet []byte, frames int, err error)
	Stats() codec.Stats
}

var errClosed = errors.New("the stream has ended")

// NewSender starts a stream on a link, to which each Write is one datagram. That is
// usually what [net.Dial] returns for "udp". The name follows the rules of a file's.
func NewSender(link io.Writer, name string, f codec.Format, o SenderOptions) (s *Sender, err error) {
	if err := errors.Join(streamname.Check(name), o.resolve()); err != nil {
		return nil, err
	}
	s = &Sender{format: f, description: description{name: name, grouping: groupingFor(o.FEC)}}
	if s.link, err = newLink(link, &o, f.Encoding != codec.Table && f.Rate >= mode.AudioRate); err != nil {
		return nil, err
	}
	if err := s.openSource(&o); err != nil {
		return nil, err
	}
	packetOverhead, controlOverhead := s.link.protection.overhead()
	s.limit = o.MaxDatagram - headerSize - packetOverhead
	s.limit -= s.description.grouping.overhead(s.limit, s.maxFrames())
	s.announcer = announcer{encoded: s.description.marshal(), limit: o.MaxDatagram - controlOverhead, rate: f.Rate, kbps: s.budget.kbps}
	if size := len(s.announcer.encoded); size > maxDescription {
		return nil, fmt.Errorf("the stream's header takes %d bytes with its tags and column names, and RTP repeats at most %d", size, maxDescription)
	}
	return s, nil
}

func (s *Sender) openSource(o *SenderOptions) error {
	coding := o.Coding
	s.budget = newBudget(&coding.Target, s.description.grouping.signalShare())
	encoder, err := codec.NewPacketEncoder(s.format, coding)
	if err != nil {
		return err
	}
	if coding.Mode != codec.G726 {
		s.source, s.nutc, s.description.header = encoder, encoder, encoder.Header()
		return nil
	}
	resolved, err := codec.NewPacketDecoder(encoder.Header())
	if err != nil {
		return err
	}
	g726, err := newG726Encoder(s.format, resolved.Options(), o.MatchFFmpeg)
	if err == nil {
		s.source, s.description.g726 = g726, g726.g726Format
	}
	return err
}

// maxFrames keeps a packet within a receiver's default limit.
func (s *Sender) maxFrames() int { return usualPacketSamples / s.format.Channels }

// Annotate gives the notes for the next Send.
func (s *Sender) Annotate(notes []codec.Note) { s.notes = notes }

// Send sends some frames as one packet, or as several if one does not hold them.
// It returns when they have gone, which takes their time: see
// [SenderOptions.LinkRate]. After an error the stream can only be closed.
func (s *Sender) Send(samples []float64) error {
	if s.err != nil {
		return s.err
	}
	if s.nutc == nil {
		samples = append(s.held, samples...)
		whole := len(samples) - len(samples)%g726Run
		samples, s.held = samples[:whole], samples[whole:]
	}
	s.err = s.send(samples)
	return s.budget.restate(s.err)
}

func (s *Sender) send(samples []float64) error {
	notes := slices.Clone(s.notes)
	for s.notes = nil; len(samples) > 0; {
		payload, frames, err := s.encode(samples, notes)
		if err == nil && s.announcer.due(s.next, len(s.group) == 0) {
			err = s.describe()
		}
		if err != nil {
			return err
		}
		notes = slices.DeleteFunc(notes, func(n codec.Note) bool { return n.Frame < frames })
		for i := range notes {
			notes[i].Frame -= frames
		}
		p := packet{s.next, payload}
		if err := s.link.sendPacket(signalType, p, seconds(float64(frames)/s.format.Rate)); err != nil {
			return err
		}
		samples, s.next = samples[frames*s.format.Channels:], position{p.index + 1, p.frame + int64(frames)}
		s.stats.Packets++
		s.announcer.since += len(payload)
		if s.group = append(s.group, p); len(s.group) == s.description.grouping.signal {
			if err := s.closeGroup(); err != nil {
				return err
			}
			s.next.index += int64(s.description.grouping.parity)
		}
	}
	return nil
}

// encode returns the payload for as many of the frames as fit.
func (s *Sender) encode(samples []float64, notes []codec.Note) (payload []byte, frames int, err error) {
	if most := s.maxFrames(); len(samples) > most*s.format.Channels {
		samples = samples[:most*s.format.Channels]
		notes = notes[:sort.Search(len(notes), func(i int) bool { return notes[i].Frame >= most })]
	}
	if s.nutc != nil {
		s.nutc.Annotate(notes)
		s.nutc.Charge(s.budget.instalment(float64(len(samples)/s.format.Channels) / s.format.Rate))
	}
	return s.source.EncodeWithin(nil, samples, s.limit)
}

func (s *Sender) closeGroup() error {
	group := s.group
	if s.group = s.group[:0]; s.description.grouping.parity == 0 || len(group) == 0 {
		return nil
	}
	parity := s.description.grouping.protect(group)
	for _, p := range group {
		s.budget.owe(-float64(len(p.payload)*s.description.grouping.parity) / float64(s.description.grouping.signal))
	}
	for _, p := range parity {
		s.stats.ParityBytes += int64(len(p.payload))
		s.budget.owe(float64(len(p.payload)))
		if err := s.link.sendPacket(parityType, p, 0); err != nil {
			return err
		}
	}
	return nil
}

func (s *Sender) describe() error {
	for _, c := range s.announcer.announce(s.next) {
		size := (len(c.fields()) + len(c.fragment) + 3) &^ 3
		s.stats.DescriptionBytes += int64(size)
		s.budget.owe(float64(size))
		if err := s.link.sendControl(c); err != nil {
			return err
		}
	}
	return nil
}

// Close announces the stream's end, several times over. It does not close the link.
func (s *Sender) Close() error {
	const repeats, spacing = 4, 20 * time.Millisecond
	if errors.Is(s.err, errClosed) {
		return nil
	}
	s.err = errClosed
	if len(s.held) > 0 { // the end goes first, so that the padding is known for what it is
		end := control{position: position{s.next.index + 1, s.next.frame + int64(len(s.held))}, ends: true}
		if err := errors.Join(s.link.sendControl(end), s.send(s.held)); err != nil {
			return err
		}
	}
	err := s.closeGroup()
	for i := 1; i <= repeats && err == nil; i++ {
		if i == 1 || s.announcer.announced <= earlyAnnouncements {
			err = s.describe()
		}
		if err == nil {
			err = s.link.sendControl(control{position: s.next, ends: true, bye: i > repeats/2})
			time.Sleep(spacing)
		}
	}
	return err
}

// Stats describes the stream so far.
func (s *Sender) Stats() SenderStats {
	stats := s.stats
	stats.Coding, stats.Datagrams, stats.WireSent, stats.Unsent = s.source.Stats(), s.link.datagrams, s.link.bytes, s.link.unsent
	return stats
}
