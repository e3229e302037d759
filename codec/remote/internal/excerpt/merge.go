package excerpt

import (
	"bytes"
	"io"
	"math"
	"slices"

	"github.com/nutc/nutc/bitstream"
	"github.com/nutc/nutc/codec"
)

// maxPacketSamples is as in [codec.PacketEncoder.Encode].
const maxPacketSamples = 1 << 20

// merge writes each block as one packet, where that gives the same samples.
//
// Under a bound on the error it does. The step is fixed, so an encoder that is fed a
// block's reconstruction makes the predictions that the first one made, and finds
// every sample a whole number of steps away. Other blocks are left as they are.
func (e Excerpt) merge(w io.Writer) error {
	return e.rewrite(w, func(write func(bitstream.Record) error) error {
		var b block
		flush := func() error {
			for _, record := range b.merged(e.Header) {
				if err := write(record); err != nil {
					return err
				}
			}
			b = block{samples: b.samples[:0]}
			return nil
		}
		err := e.decode(func(record bitstream.Record, samples []float64, notes []codec.Note) error {
			continues := record.Kind == bitstream.Continuation
			if !continues || len(b.samples)+len(samples) > maxPacketSamples {
				b.fixed = b.fixed || continues
				if err := flush(); err != nil {
					return err
				}
				b.fixed = continues
			}
			b.fixed = b.fixed || len(notes) > 0
			record.Payload = bytes.Clone(record.Payload)
			b.records, b.samples = append(b.records, record), append(b.samples, samples...)
			return nil
		})
		if err != nil {
			return err
		}
		return flush()
	})
}

// A block is the packets that depend on each other, and what they decode to.
type block struct {
	records []bitstream.Record
	samples []float64
	fixed   bool // it has notes, or is a piece of one that is too long for a packet
}

func (b *block) merged(header []byte) []bitstream.Record {
	decoder, err := codec.NewPacketDecoder(header)
	if err != nil || b.fixed || len(b.records) < 2 || !bounded(decoder.Options()) {
		return b.records
	}
	encoder, err := codec.NewPacketEncoder(decoder.Format(), decoder.Options())
	if err != nil {
		return b.records
	}
	packet, err := encoder.Encode(nil, b.samples)
	if err != nil {
		return b.records
	}
	again, err := decoder.Decode(nil, packet)
	if err != nil || !slices.EqualFunc(again, b.samples, func(x, y float64) bool { return math.Float64bits(x) == math.Float64bits(y) }) {
		return b.records
	}
	return []bitstream.Record{{Kind: bitstream.Block, Position: b.records[0].Position, Payload: packet}}
}
