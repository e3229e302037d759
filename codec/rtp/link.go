package rtp

import (
	"crypto/rand"
	"encoding/binary"
	"errors"
	"io"
	"net"
	"time"

	pion "github.com/pion/rtp"
)

// A link is a sender's way out. It frames, protects and paces each datagram.
type link struct {
	out        io.Writer
	ssrc       uint32
	protection *protection
	pacer      pacer

	datagrams, bytes, unsent int64
}

func newLink(out io.Writer, o *SenderOptions, audio bool) (l *link, err error) {
	var address net.Addr
	if conn, ok := out.(net.Conn); ok {
		address = conn.RemoteAddr()
	}
	if err := checkSecurity(address, o.Key, o.Insecure); err != nil {
		return nil, err
	}
	var ssrc [4]byte
	var s salt
	rand.Read(ssrc[:])
	rand.Read(s[:])
	l = &link{out: out, ssrc: binary.BigEndian.Uint32(ssrc[:]), pacer: pacer{linkRate: 1000 * o.LinkRate, audio: audio}}
	l.protection, err = newProtection(o.Key, s)
	return l, err
}

// sendPacket sends a packet that holds so much of the signal's time.
func (l *link) sendPacket(payloadType uint8, p packet, length time.Duration) error {
	datagram, err := pion.Packet{Payload: p.payload, Header: pion.Header{
		Version: 2, PayloadType: payloadType, SequenceNumber: uint16(p.index), Timestamp: uint32(p.frame), SSRC: l.ssrc,
	}}.Marshal()
	if err != nil {
		return err
	}
	return l.send(datagram, length)
}

func (l *link) sendControl(c control) error {
	datagram, err := c.marshal(l.ssrc)
	if err != nil {
		return err
	}
	return l.send(datagram, 0)
}

func (l *link) send(datagram []byte, length time.Duration) error {
	datagram, err := l.protection.seal(datagram)
	if err != nil {
		return err
	}
	l.pacer.wait(len(datagram), length)
	// A connected socket fails a write to say that nobody took an earlier one, and a
	// second try then goes out. A network that is down is only a way of losing packets.
	for range 2 {
		_, err = l.out.Write(datagram)
		if _, passing := errors.AsType[*net.OpError](err); !passing || errors.Is(err, net.ErrClosed) {
			l.datagrams, l.bytes = l.datagrams+1, l.bytes+int64(len(datagram))
			return err
		}
	}
	l.unsent++
	return nil
}
