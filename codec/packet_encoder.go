package codec

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"

	"github.com/nutc/nutc/codec/internal/packet"
	"github.com/nutc/nutc/codec/internal/ratecontrol"
)

// A PacketEncoder turns each run of frames into a packet at once, with no
// look-ahead. The predictor's state carries over from packet to packet, so a
// [PacketDecoder] needs them all, in order, from the last one that started a
// block: see [PacketInfo]. For a link that loses packets, [Options.Refresh] starts
// blocks more often. It is not safe for concurrent use.
type PacketEncoder struct {
	header  *packet.Header
	blocker *packet.Blocker
	control *ratecontrol.Controller
	window  ratecontrol.Window // of one packet
	meter   *meter
	bytes   int64
	notes   []Note // for the next packet
	fitted  int    // frames that the last limit on a packet left room for
}

// NewPacketEncoder returns an encoder for a live stream. It ignores
// [Options.Threads].
func NewPacketEncoder(f Format, o Options) (*PacketEncoder, error) {
	h, err := newHeader(f, o, true)
	if err != nil {
		return nil, err
	}
	return &PacketEncoder{
		header: h, blocker: packet.NewBlocker(h), control: ratecontrol.New(h), meter: newMeter(h),
		window: ratecontrol.Window{Packets: []*packet.Outgoing{packet.NewOutgoing(h)}, State: new(packet.State)},
	}, nil
}

// Header returns what [NewPacketDecoder] needs. It also serves as the header of a
// bitstream container of these packets, which a [Decoder] then reads like any
// .nutc stream.
func (e *PacketEncoder) Header() []byte { return bytes.Clone(e.header.Bytes()) }

// Stats describes the packets so far. Bytes leaves out the header.
func (e *PacketEncoder) Stats() Stats { return e.meter.stats(e.bytes) }

// Refresh makes the next packet start a block, so that it needs no earlier one.
func (e *PacketEncoder) Refresh() { e.blocker.End() }

// Charge counts bytes that the link adds, such as parity, against a [Bitrate]. The
// next packet makes room for them.
func (e *PacketEncoder) Charge(bytes int) { e.window.Packets[0].Overhead += max(0, bytes) }

// Encode appends the packet for some frames to dst. It takes at least one frame
// and at most 2²⁰ samples. After an error, the next packet starts a block.
func (e *PacketEncoder) Encode(dst []byte, samples []float64) ([]byte, error) {
	notes := e.notes
	e.notes = nil
	frames, err := framesIn(len(samples), e.header.Signal.Channels)
	switch {
	case err != nil:
		return dst, err
	case frames == 0:
		return dst, errors.New("a packet needs at least one frame")
	case frames > e.header.MaxFrames():
		return dst, fmt.Errorf("a packet holds at most %d frames of this signal, not %d", e.header.MaxFrames(), frames)
	}
	p := e.window.Packets[0]
	p.Reset(e.meter.frames)
	if err := cmp.Or(checkNotes(e.header, notes, frames), p.Put(samples), annotatePacket(p, notes)); err != nil {
		return dst, err
	}
	e.blocker.Place(p, e.window.State)
	if err := e.control.Encode(&e.window); err != nil {
		return dst, exported(err)
	}
	e.meter.add(p)
	p.Overhead = 0
	e.bytes += int64(len(p.Payload))
	return append(dst, p.Payload...), nil
}
