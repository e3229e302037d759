// Package record packs numbered fields into few bytes, in the wire format of
// Protocol Buffers. A field that is zero takes no room, and a reader passes
// over numbers that it does not know, so fields can be added later.
package record

import (
	"google.golang.org/protobuf/encoding/protowire"
)

// A Number identifies a field.
type Number = protowire.Number

// A Record is a sequence of encoded fields.
type Record []byte

// Uint adds a number, unless it is 0.
func (r *Record) Uint(n Number, v uint64) {
	if v != 0 {
		*r = protowire.AppendVarint(protowire.AppendTag(*r, n, protowire.VarintType), v)
	}
}

// Int adds a signed number, unless it is 0.
func (r *Record) Int(n Number, v int64) { r.Uint(n, protowire.EncodeZigZag(v)) }

// Bool adds a flag, unless it is false.
func (r *Record) Bool(n Number, v bool) { r.Uint(n, protowire.EncodeBool(v)) }

// Text adds a string, unless it is empty.
func (r *Record) Text(n Number, v string) {
	if v != "" {
		r.Bytes(n, []byte(v))
	}
}

// Bytes adds v even if it is empty, as an element of a list must be.
func (r *Record) Bytes(n Number, v []byte) {
	*r = protowire.AppendBytes(protowire.AppendTag(*r, n, protowire.BytesType), v)
}

// A Field is a decoded field. The value that it does not hold is zero.
type Field struct {
	Number Number
	Uint   uint64
	Bytes  []byte
}

// Int returns what [Record.Int] added.
func (f Field) Int() int64 { return protowire.DecodeZigZag(f.Uint) }

// Each calls visit on the fields in order, until one of them fails.
func (r Record) Each(visit func(Field) error) error {
	for len(r) > 0 {
		number, kind, size := protowire.ConsumeField(r)
		if size < 0 {
			return protowire.ParseError(size)
		}
		_, _, tagSize := protowire.ConsumeTag(r)
		f := Field{Number: number}
		switch kind {
		case protowire.VarintType:
			f.Uint, _ = protowire.ConsumeVarint(r[tagSize:])
		case protowire.BytesType:
			f.Bytes, _ = protowire.ConsumeBytes(r[tagSize:])
		}
		if err := visit(f); err != nil {
			return err
		}
		r = r[size:]
	}
	return nil
}
