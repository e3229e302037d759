package remote

import (
	"bytes"
	"errors"
	"log/slog"
	"math"
	"slices"
	"time"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/remote/internal/inorder"
	"github.com/nutc/nutc/codec/remote/internal/spool"
)

// A piece is the stretch of a signal that goes in one packet.
type piece struct {
	samples []float64
	notes   []codec.Note
	packet  []byte // if it is coded already
}

func (p piece) clone() piece {
	return piece{slices.Clone(p.samples), slices.Clone(p.notes), bytes.Clone(p.packet)}
}

// from returns p without its first frames.
func (p piece) from(frame, channels int) piece {
	rest := piece{samples: p.samples[frame*channels:]}
	for _, note := range p.notes {
		if note.Frame -= frame; note.Frame >= 0 {
			rest.notes = append(rest.notes, note)
		}
	}
	return rest
}

// A coding is one way to turn a sender's signal into packets.
type coding struct {
	header  []byte
	encoder *codec.PacketEncoder // nil if the packets come ready
	checker *inorder.Decoder     // nil unless they do
	peeker  *codec.PacketDecoder
	outbox  *outbox // with a spool, nil until the stream has begun

	packets, frames, bytes int64
	blockStart             int64 // in packets
	blockPackets           int64 // the most that a block has

	dropsNotes, hasDropped, hasWarned bool
}

// newCodings returns the coding that was asked for, and after it one that every
// receiver reads, if that is another and can serve.
func newCodings(f codec.Format, o SenderOptions) ([]*coding, error) {
	asked, err := newEncoding(f, o.Coding)
	if err != nil || o.Spool != "" || f.Notes && !o.OptionalNotes {
		return []*coding{asked}, err
	}
	f.Notes, f.Series, o.Coding.Baseline = false, false, true
	baseline, err := newEncoding(f, o.Coding)
	if err != nil || bytes.Equal(baseline.header, asked.header) {
		return []*coding{asked}, nil // a receiver that is too old will say so
	}
	baseline.dropsNotes = true
	return []*coding{asked, baseline}, nil
}

func newEncoding(f codec.Format, o codec.Options) (*coding, error) {
	encoder, err := codec.NewPacketEncoder(f, o)
	if err != nil {
		return nil, err
	}
	c, err := newCoding(encoder.Header())
	if err != nil {
		return nil, err
	}
	// A slow signal's blocks would last for days, and whoever starts to decode in
	// one, as a follower does, needs all of it that went before.
	if c.encoder = encoder; o.Preset != codec.BestPreset {
		c.blockPackets = 2048
	}
	return c, nil
}

func newCoding(header []byte) (*coding, error) {
	peeker, err := codec.NewPacketDecoder(header)
	return &coding{header: header, peeker: peeker, blockPackets: math.MaxInt64}, err
}

// startAt readies a new encoder to take its signal from some frame on. Where channels
// have different rates, it must be as far into their cycle as that frame is.
func (c *coding) startAt(frame int64) error {
	f := c.peeker.Format()
	if c.encoder == nil || f.Rates == nil {
		return nil
	}
	defer c.startBlock()
	for left := int(frame % int64(slices.Max(f.Rates))); left > 0; left -= 256 {
		if _, err := c.encoder.Encode(nil, slices.Repeat([]float64{math.NaN()}, min(left, 256)*f.Channels)); err != nil {
			return err
		}
	}
	return nil
}

// startBlock makes the next packet need no earlier one, if that can be chosen.
func (c *coding) startBlock() {
	if c.encoder != nil {
		c.encoder.Refresh()
	}
}

func (c *coding) encode(p piece, channels int) (packet spool.Packet, err error) {
	packet = spool.Packet{Data: bytes.Clone(p.packet), Frames: len(p.samples) / channels, Made: time.Now().Unix()}
	if c.encoder == nil && p.packet == nil {
		return packet, errors.New("a forwarder takes no samples")
	} else if c.encoder != nil {
		if c.packets-c.blockStart >= c.blockPackets {
			c.startBlock()
		}
		if c.dropsNotes {
			c.hasDropped = c.hasDropped || len(p.notes) > 0
		} else {
			c.encoder.Annotate(p.notes)
		}
		if packet.Data, err = c.encoder.Encode(nil, p.samples); err != nil {
			return packet, err
		}
	}
	if info, err := c.peeker.Peek(packet.Data); err == nil && info.StartsBlock { // it can peek at no other
		packet.StartsBlock, c.blockStart = true, c.packets
	}
	c.packets, c.frames, c.bytes = c.packets+1, c.frames+int64(packet.Frames), c.bytes+int64(len(packet.Data))
	return packet, nil
}

func (c *coding) warnOfDroppedNotes(log *slog.Logger) {
	if c.hasDropped && !c.hasWarned {
		c.hasWarned = true
		log.Warn("the receiver is too old for notes, so comments, words among the numbers and odd spellings are left out")
	}
}

func (c *coding) stats() codec.Stats {
	if c.encoder != nil {
		return c.encoder.Stats()
	}
	return codec.Stats{Frames: c.frames, Bytes: c.bytes, SNR: math.Inf(1), SegmentalSNR: math.NaN()}
}
