package codec

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"math"
	"math/bits"
	"slices"

	"github.com/nutc/nutc/bitstream"
)

// maxPacketSamples bounds what one packet or block can make a decoder allocate.
const maxPacketSamples = 1 << 20

// A header is all that both ends know before the first packet.
type header struct {
	format      Format
	options     Options // with the defaults filled in
	blockFrames int     // the usual length of a block
	live        bool    // blocks may be made of several packets

	segmentFrames int // the length of the 20 ms segments of a segmental SNR
	encoded       []byte
	seed          uint32 // the CRC of encoded, from which each block's check starts
}

// newHeader settles how a signal is to be coded.
func newHeader(f Format, o Options, live bool) (*header, error) {
	if err := f.validate(); err != nil {
		return nil, err
	}
	o, err := o.resolve(&f)
	if err != nil {
		return nil, err
	}
	// Rounding a lossy result back to G.711's levels would break the promise.
	if f.companded() && (o.Target.kind != losslessTarget || o.Mode != Residual) {
		f.Encoding, f.Bits = Integer, 16
	}
	f.Metadata, o.Threads = bytes.Clone(f.Metadata), 0
	h := &header{format: f, options: o, live: live, segmentFrames: segmentFramesAt(f.Rate)}

	h.blockFrames = h.usualBlockFrames()
	if live && o.Preset != BestPreset { // whose blocks are long already
		h.blockFrames *= 4 // a live block only bounds what a receiver replays
	}
	h.blockFrames = min(h.blockFrames, h.maxPacketFrames())
	if segment := h.segmentFrames; segment <= h.blockFrames {
		h.blockFrames -= h.blockFrames % segment
	}
	h.seal()
	return h, nil
}

func (h *header) maxPacketFrames() int { return maxPacketSamples / h.format.Channels }

func segmentFramesAt(rate float64) int { return int(max(1, min(rate/50, 1<<30))) }

func (h *header) segmental() bool { return h.options.Target.kind == segmentalTarget }

// tracks returns the number of channels that a mode codes: all but the time.
func (h *header) tracks() int { return h.format.Channels - h.format.firstTrack() }

// seconds converts from frames.
func (h *header) seconds(frames int64) float64 { return float64(frames) / h.format.Rate }

// seal serialises h. Every field is an unsigned varint. A float is first
// byte-reversed, which makes round numbers short.
func (h *header) seal() {
	f, o := &h.format, &h.options
	var out []byte
	put := func(values ...int) {
		for _, v := range values {
			out = binary.AppendUvarint(out, uint64(v))
		}
	}
	putFloat := func(values ...float64) {
		for _, v := range values {
			out = binary.AppendUvarint(out, bits.ReverseBytes64(math.Float64bits(v)))
		}
	}
	flags := 0
	if f.Timed {
		flags |= timedFlag
	}
	if h.live {
		flags |= liveFlag
	}
	put(flags, f.Channels, slices.Index(encodings, f.Encoding), f.Bits, h.blockFrames)
	put(slices.Index(modes, o.Mode), slices.Index(presets, o.Preset), slices.Index(predictors, o.Predictor), o.Order)
	put(o.Bits, slices.Index(laws, o.Law), slices.Index(packings, o.Packing), int(o.Target.kind), len(o.Target.values))
	putFloat(o.Target.values...)
	putFloat(f.Rate, o.Forgetting)
	out = append(out, f.Metadata...)
	h.encoded, h.seed = out, crc32.Checksum(out, castagnoli)
}

const (
	timedFlag = 1 << iota
	liveFlag
	knownFlags = 1<<iota - 1
)

func parseHeader(encoded []byte) (*header, error) {
	h := &header{encoded: bytes.Clone(encoded), seed: crc32.Checksum(encoded, castagnoli)}
	f, o, in := &h.format, &h.options, &headerFields{rest: h.encoded}

	flags := in.number("set of flags", knownFlags)
	f.Timed, h.live = flags&timedFlag != 0, flags&liveFlag != 0
	f.Channels = in.number("channel count", MaxChannels)
	f.Encoding = choice(in, "encoding", encodings)
	f.Bits = in.number("sample width", 64)
	h.blockFrames = in.number("block length", maxPacketSamples/max(1, f.Channels))
	o.Mode, o.Preset = choice(in, "mode", modes), choice(in, "preset", presets)
	o.Predictor, o.Order = choice(in, "predictor", predictors), in.number("order", maxOrder)
	o.Bits = in.number("code width", 32)
	o.Law, o.Packing = choice(in, "law", laws), choice(in, "packing", packings)
	o.Target.kind = targetKind(in.number("target", len(targetNames)-1))
	for range in.number("count of bounds", MaxChannels) {
		o.Target.values = append(o.Target.values, in.float())
	}
	f.Rate, o.Forgetting = in.float(), in.float()
	if len(in.rest) > 0 {
		f.Metadata = in.rest
	}

	err := in.err
	if err == nil && h.blockFrames == 0 {
		err = errors.New("its block length is 0")
	}
	if err == nil {
		err = f.validate()
	}
	if err == nil {
		err = o.validate(f)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot use the stream's header: %w", err)
	}
	h.segmentFrames = segmentFramesAt(f.Rate)
	return h, nil
}

// headerFields reads varints, and keeps the first error.
type headerFields struct {
	rest []byte
	err  error
}

func (in *headerFields) varint() uint64 {
	v, n := binary.Uvarint(in.rest)
	if n <= 0 && in.err == nil {
		in.err = bitstream.ErrTruncated
	}
	if in.err != nil {
		return 0
	}
	in.rest = in.rest[n:]
	return v
}

func (in *headerFields) float() float64 {
	return math.Float64frombits(bits.ReverseBytes64(in.varint()))
}

func (in *headerFields) number(what string, limit int) int {
	v := in.varint()
	if v > uint64(limit) {
		in.err = fmt.Errorf("its %s is %d, and this version knows none above %d", what, v, limit)
		return 0
	}
	return int(v)
}

func choice[T ~string](in *headerFields, what string, known []T) T {
	return known[in.number(what+" number", len(known)-1)]
}
