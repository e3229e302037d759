package packet

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"math/bits"

	"github.com/nutc/nutc/bitstream"
	"github.com/nutc/nutc/codec/internal/mode"
	"github.com/nutc/nutc/predictor"
)

// Every field of a header is an unsigned varint. A float is first byte-reversed,
// which makes round numbers short.

const (
	timedFlag = 1 << iota
	liveFlag
	notesFlag
	seriesFlag
	limitsFlag
	sensorFlag
	listeningFlag
	shortFlag
	ratesFlag
	knownFlags = 1<<iota - 1
)

// switches returns the fields that the flags stand for.
func (h *Header) switches() map[int]*bool {
	return map[int]*bool{
		timedFlag:     &h.Signal.Timed,
		liveFlag:      &h.Live,
		notesFlag:     &h.Signal.Notes,
		seriesFlag:    &h.Signal.Series,
		limitsFlag:    &h.Limits,
		sensorFlag:    &h.Coding.Sensor,
		listeningFlag: &h.Coding.Listening,
		shortFlag:     &h.Short,
	}
}

func (h *Header) marshal() (out []byte) {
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
	s, c, flags := &h.Signal, &h.Coding, 0
	for flag, on := range h.switches() {
		if *on {
			flags |= flag
		}
	}
	if s.Rates != nil {
		flags |= ratesFlag
	}
	put(flags, s.Channels, int(s.Encoding), s.Bits, h.BlockFrames)
	put(int(c.Mode), int(c.Preset), int(c.Predictor), c.Order)
	put(c.Bits, int(c.Law), int(c.Packing), int(c.Target.Kind), len(c.Target.Values))
	for _, v := range c.Target.Values {
		if c.Sensor {
			out = binary.AppendUvarint(out, shortDecimal(v))
		}
		if !c.Sensor || shortDecimal(v) == notDecimal {
			putFloat(v)
		}
	}
	putFloat(s.Rate, c.Forgetting)
	put(s.Rates...)
	return append(out, s.Metadata...)
}

// ParseHeader reads a header and checks each field's range. Whether the fields go
// together is for the caller to check, by the rules that it has for an encoder.
func ParseHeader(encoded []byte) (*Header, error) {
	h := new(Header)
	encoded = bytes.Clone(encoded)
	s, c, in := &h.Signal, &h.Coding, &headerFields{rest: encoded}

	flags := in.number("set of flags", knownFlags)
	for flag, on := range h.switches() {
		*on = flags&flag != 0
	}
	s.Channels = in.number("channel count", MaxChannels)
	s.Encoding = choice(in, "encoding", encodings)
	s.Bits = in.number("sample width", 64)
	h.BlockFrames = in.number("block length", MaxSamples/max(1, s.Channels))
	c.Mode, c.Preset = choice(in, "mode", mode.Modes), choice(in, "preset", mode.Presets)
	c.Predictor, c.Order = choice(in, "predictor", mode.Predictors), in.number("order", predictor.MaxOrder)
	c.Bits = in.number("code width", 32)
	c.Law, c.Packing = choice(in, "law", mode.Laws), choice(in, "packing", mode.Packings)
	c.Target.Kind = choice(in, "target", mode.TargetKinds)
	value := in.float
	if c.Sensor {
		value = in.decimal
	}
	for range in.number("count of bounds", MaxChannels) {
		c.Target.Values = append(c.Target.Values, value())
	}
	s.Rate, c.Forgetting = in.float(), in.float()
	for i := 0; flags&ratesFlag != 0 && i < s.Channels; i++ {
		s.Rates = append(s.Rates, in.number("rate of a channel", MaxCycle))
	}
	if len(in.rest) > 0 {
		s.Metadata = in.rest
	}
	if in.err == nil && h.BlockFrames == 0 {
		in.err = errors.New("its block length is 0")
	}
	if in.err == nil && h.Short && !h.Live {
		in.err = errors.New("it has short blocks, and is not live")
	}
	if in.err == nil && c.Sensor && !h.mayBeSensor() {
		in.err = errors.New("it is a sensor stream, of a mode or an encoding that has none")
	}
	h.setBytes(encoded)
	return h, in.err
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

func choice[T ~uint8](in *headerFields, what string, count T) T {
	return T(in.number(what+" number", int(count)-1))
}
