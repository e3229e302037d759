package rtp

import (
	"encoding/binary"
	"errors"
	"math/bits"

	"github.com/pion/rtcp"
)

// A stream is RTP packets, which hold the signal and its parity, and RTCP packets
// on the same port, which describe it and announce its end.
const (
	signalType = 96
	parityType = 97

	headerSize = 12 // of an RTP packet, and of an RTCP APP packet too
	// maxDatagram is the most UDP payload that Ethernet carries in one piece.
	maxDatagram = 1472

	appName        = "nutc"
	describeApp    = 0
	endApp         = 1
	maxDescription = 1 << 16
	maxCount       = 1 << 48 // of packets, as in SRTP, and of frames
)

var errMalformed = errors.New("the datagram is malformed")

// isControl tells RTCP from RTP as RFC 5761 does.
func isControl(datagram []byte) bool { return 192 <= datagram[1] && datagram[1] <= 223 }

// sourceOf returns the SSRC of a datagram, which may still be encrypted.
func sourceOf(datagram []byte) (ssrc uint32, ok bool) {
	switch {
	case len(datagram) < 8 || datagram[0]>>6 != 2:
		return 0, false
	case isControl(datagram):
		return binary.BigEndian.Uint32(datagram[4:]), true
	case len(datagram) < headerSize:
		return 0, false
	default:
		return binary.BigEndian.Uint32(datagram[8:]), true
	}
}

func payloadTypeOf(datagram []byte) uint8 { return datagram[1] & 0x7F }
func sequenceOf(datagram []byte) uint16   { return binary.BigEndian.Uint16(datagram[2:]) }

// A position is a place in a stream, counted from 0 and never wrapped. An RTP
// header holds the low bits: 16 as the sequence number, and 32 as the timestamp.
type position struct{ index, frame int64 }

// indexNear and frameNear unwrap those, to the number that is nearest to p's.
func (p position) indexNear(sequence uint16) int64 {
	return p.index + int64(int16(sequence-uint16(p.index)))
}

func (p position) frameNear(timestamp uint32) int64 {
	return p.frame + int64(int32(timestamp-uint32(p.frame)))
}

// A control is what an RTCP datagram says.
type control struct {
	position      // of the next packet of the signal
	ends     bool // there will be none
	bye      bool // the same, from a sender that does not say where

	size, offset int // of a description, and of the fragment in it
	fragment     []byte
}

func (c control) fields() []byte {
	fields := appendVarints(nil, c.index, c.frame)
	if c.ends {
		return fields
	}
	return appendVarints(fields, int64(c.size), int64(c.offset))
}

func (c control) marshal(ssrc uint32) ([]byte, error) {
	app := &rtcp.ApplicationDefined{SubType: describeApp, SSRC: ssrc, Name: appName, Data: append(c.fields(), c.fragment...)}
	if c.ends {
		app.SubType = endApp
	}
	app.Data = append(app.Data, make([]byte, -len(app.Data)&3)...)
	if c.bye {
		return rtcp.Marshal([]rtcp.Packet{app, &rtcp.Goodbye{Sources: []uint32{ssrc}}})
	}
	return app.Marshal()
}

// parseControl passes over the RTCP packets that it has no use for.
func parseControl(datagram []byte) (c control, err error) {
	packets, err := rtcp.Unmarshal(datagram)
	for _, p := range packets {
		switch p := p.(type) {
		case *rtcp.Goodbye:
			c.bye = true
		case *rtcp.ApplicationDefined:
			if p.Name == appName && p.SubType <= endApp {
				err = errors.Join(err, c.parseApp(p))
			}
		}
	}
	return c, err
}

func (c *control) parseApp(p *rtcp.ApplicationDefined) error {
	in := fieldReader{rest: p.Data}
	c.index, c.frame = in.varint(maxCount), in.varint(maxCount)
	if c.ends = p.SubType == endApp; c.ends {
		return in.err
	}
	c.size = int(in.varint(maxDescription))
	c.offset = int(in.varint(int64(c.size) - 1))
	c.fragment = in.bytes(int64(min(len(in.rest), c.size-c.offset)))
	return in.err
}

func appendVarints(dst []byte, values ...int64) []byte {
	for _, v := range values {
		dst = binary.AppendUvarint(dst, uint64(v))
	}
	return dst
}

func varintSize(v int) int { return (bits.Len(uint(v|1)) + 6) / 7 }

// A fieldReader keeps its first error, and reads zeros after it.
type fieldReader struct {
	rest []byte
	err  error
}

func (in *fieldReader) varint(limit int64) int64 {
	v, n := binary.Uvarint(in.rest)
	if n <= 0 || v > maxCount || int64(v) > limit {
		in.rest, in.err = nil, errMalformed
		return 0
	}
	in.rest = in.rest[n:]
	return int64(v)
}

func (in *fieldReader) bytes(n int64) (field []byte) {
	if n > int64(len(in.rest)) {
		in.rest, in.err = nil, errMalformed
		return nil
	}
	field, in.rest = in.rest[:n], in.rest[n:]
	return field
}
