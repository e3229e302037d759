package codec

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/nutc/nutc/codec/internal/grid"
	"github.com/nutc/nutc/codec/internal/mode/track"
)

// A PacketEncoder turns each run of frames into a packet at once, with no
// look-ahead. The predictor's state carries over from packet to packet, so a
// [PacketDecoder] needs them all, in order, from the last one that started a
// block: see [PacketInfo]. It is not safe for concurrent use.
type PacketEncoder struct {
	*header
	carry
	packets  [1]*packet
	steering steering // nil if the target needs no search across packets
	meter    *meter
	bytes    int64

	blockLeft int // frames until a new block is due
	// A block's grids must suit values that are yet to come. They are fitted to
	// the recent past: this block and the one before.
	recent, current []grid.Extent
}

// NewPacketEncoder returns an encoder for a live stream. It ignores
// [Options.Threads].
func NewPacketEncoder(f Format, o Options) (*PacketEncoder, error) {
	h, err := newHeader(f, o, true)
	if err != nil {
		return nil, err
	}
	e := &PacketEncoder{header: h, packets: [1]*packet{newPacket(h)}, steering: newSteering(h), meter: newMeter(h)}
	if !h.hasFixedGrid() {
		e.recent, e.current = make([]grid.Extent, h.tracks()), make([]grid.Extent, h.tracks())
	}
	return e, nil
}

// Header returns what [NewPacketDecoder] needs. It also serves as the header of a
// bitstream container of these packets, which a [Decoder] then reads like any
// .nutc stream.
func (e *PacketEncoder) Header() []byte { return bytes.Clone(e.encoded) }

// Stats describes the packets so far. Bytes leaves out the header.
func (e *PacketEncoder) Stats() Stats { return e.meter.stats(e.bytes) }

// Encode appends the packet for some frames to dst. It takes at least one frame
// and at most 2²⁰ samples. After an error, the next packet starts a block.
func (e *PacketEncoder) Encode(dst []byte, samples []float64) ([]byte, error) {
	frames, err := e.format.frames(len(samples))
	switch {
	case err != nil:
		return dst, err
	case frames == 0:
		return dst, errors.New("a packet needs at least one frame")
	case frames > e.maxPacketFrames():
		return dst, fmt.Errorf("a packet holds at most %d frames of this signal, not %d", e.maxPacketFrames(), frames)
	}
	p := e.packets[0]
	p.reset(e.meter.frames)
	if err := p.put(samples); err != nil {
		return dst, err
	}
	p.analyse(e.place(p))

	coder, err := e.code(p)
	if err != nil {
		e.coder = nil
		return dst, err
	}
	e.follow(p, coder, p.sign(&e.carry))
	e.meter.add(p)
	e.bytes, e.blockLeft = e.bytes+int64(len(p.bytes)), e.blockLeft-frames
	return append(dst, p.bytes...), nil
}

// place decides whether p starts a block, and returns its grids. A block ends
// when it is due, or early if values have come that its grids cannot hold.
func (e *PacketEncoder) place(p *packet) []grid.Grid {
	p.opens = e.coder == nil || e.blockLeft <= 0
	if e.blockLeft <= 0 {
		e.blockLeft, e.recent, e.current = e.blockFrames, e.current, e.recent
		clear(e.current)
	}
	for i := range e.recent {
		e.recent[i].Add(p.channels[i].values, e.format.Encoding == Table)
		e.current[i].Add(p.channels[i].values, e.format.Encoding == Table)
		p.opens = p.opens || !e.grids[i].Holds(&e.recent[i], e.gridRules())
	}
	if !p.opens {
		return e.grids
	}
	grids := make([]grid.Grid, e.tracks())
	for i := range grids {
		if grids[i] = e.fixedGrid(); !e.hasFixedGrid() {
			grids[i] = e.recent[i].Fit(e.gridRules())
		}
	}
	return grids
}

// code gives p its bytes, and returns the coder's state after it.
func (e *PacketEncoder) code(p *packet) (after track.Coder, err error) {
	before := e.coder
	if p.opens {
		before = e.newCoder()
	}
	attempt := func(coder track.Coder) error {
		if after, err = encodePackets(coder, e.packets[:]); err == nil {
			p.marshal(&e.carry)
		}
		return err
	}
	if e.steering == nil {
		err = attempt(before)
		return after, err
	}
	goals, err := e.steering.plan(e.packets[:], &e.carry)
	if err != nil {
		return nil, err
	}
	if len(goals) == 0 {
		err = attempt(before)
	} else {
		err = meet(goals, func([]*packet) error { return attempt(before.Clone()) })
	}
	if err == nil {
		e.steering.spend(p, goals)
	}
	return after, err
}
