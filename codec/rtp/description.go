package rtp

import (
	"errors"
	"fmt"
	"slices"

	"github.com/nutc/nutc/adpcm"
	"github.com/nutc/nutc/codec/internal/streamname"
)

// A description is all that a receiver needs before it can use a stream's packets.
type description struct {
	name     string
	grouping grouping
	header   []byte     // of the codec, or else
	g726     g726Format // if the payload is standard G.726
}

// The kinds of payload.
const (
	nutcPayload = iota
	g726Payload
)

func (d *description) marshal() []byte {
	kind, rest := int64(nutcPayload), d.header
	if d.g726.bits != 0 {
		kind, rest = g726Payload, []byte{byte(d.g726.bits), 0}
		if d.g726.ffmpeg {
			rest[1] = 1
		}
	}
	fields := appendVarints(nil, kind, int64(d.grouping.signal), int64(d.grouping.parity), int64(len(d.name)))
	return slices.Concat(fields, []byte(d.name), rest)
}

func parseDescription(encoded []byte) (d description, err error) {
	in := fieldReader{rest: encoded}
	kind := in.varint(maxCount)
	if kind > g726Payload {
		return d, fmt.Errorf("its payload is of kind %d, and this version knows none above %d", kind, g726Payload)
	}
	d.grouping = grouping{signal: int(in.varint(maxGroup)), parity: int(in.varint(maxGroup))}
	d.name = string(in.bytes(in.varint(maxDescription)))
	if kind == nutcPayload {
		d.header = in.rest
	} else {
		d.g726 = g726Format{bits: int(in.varint(adpcm.MaxBits)), ffmpeg: in.varint(1) == 1}
	}
	if in.err != nil || d.grouping.signal == 0 || kind == g726Payload && d.g726.bits < adpcm.MinBits {
		return d, errors.New("its description is malformed")
	}
	return d, streamname.Check(d.name)
}

// fragments cuts an encoded description into controls of at most limit bytes.
func fragments(encoded []byte, at position, limit int) (controls []control) {
	for offset := 0; offset < len(encoded); {
		c := control{position: at, size: len(encoded), offset: offset}
		room := limit&^3 - headerSize - len(c.fields()) // so that only the last is padded
		c.fragment = encoded[offset:min(len(encoded), offset+room)]
		controls, offset = append(controls, c), offset+len(c.fragment)
	}
	return controls
}

// An assembly collects a description's fragments, from as many rounds as it takes.
type assembly struct {
	encoded []byte
	filled  []bool
}

// add reports whether the description is now whole.
func (a *assembly) add(c control) bool {
	if len(a.encoded) != c.size {
		*a = assembly{make([]byte, c.size), make([]bool, c.size)}
	}
	for i, b := range c.fragment {
		a.encoded[c.offset+i], a.filled[c.offset+i] = b, true
	}
	return !slices.Contains(a.filled, false)
}
