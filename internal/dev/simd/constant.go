package simd

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strings"
)

// A Const is a number in every lane.
type Const float64

// Bits is a pattern of bits in every lane.
type Bits uint64

// A Pattern is numbers that repeat from lane to lane. They fit one register.
type Pattern []Const

// Fill returns n lanes of a constant.
func Fill(k Kind, n int, value Operand) Vector {
	count, bytes := shape(k, n)
	return value.like(Vector{k, slices.Repeat([]part{{bytes: bytes}}, count)})
}

func (c Const) bits(k Kind) Bits {
	switch k {
	case Float32:
		return Bits(math.Float32bits(float32(c)))
	case Float64:
		return Bits(math.Float64bits(float64(c)))
	default:
		return Bits(int64(c))
	}
}

func (c Const) like(x Vector) Vector { return repeated(x, fmt.Sprint(c), c.bits(x.kind)) }
func (b Bits) like(x Vector) Vector  { return repeated(x, fmt.Sprintf("%#x", b), b) }

func (p Pattern) like(x Vector) Vector {
	var lanes []Bits
	for _, c := range p {
		lanes = append(lanes, c.bits(x.kind))
	}
	return repeated(x, fmt.Sprint(p), lanes...)
}

func repeated(x Vector, meaning string, lanes ...Bits) Vector {
	return Vector{x.kind, target.constant(literal{x.kind, lanes, meaning}, x.parts[0].bytes, len(x.parts))}
}

// A literal is lanes that repeat.
type literal struct {
	kind    Kind
	lanes   []Bits
	meaning string
}

// A pool is the constants of one file.
type pool struct {
	offsets map[string]int
	size    int
	text    strings.Builder
}

const poolName = "constants<>"

// add returns the offset of so many bytes of a literal.
func (p *pool) add(l literal, bytes int) int {
	var data []byte
	for i := range bytes / l.kind.size() {
		data = binary.LittleEndian.AppendUint64(data, uint64(l.lanes[i%len(l.lanes)]))[:(i+1)*l.kind.size()]
	}
	if offset, known := p.offsets[string(data)]; known {
		return offset
	}
	offset := (p.size + bytes - 1) / bytes * bytes
	p.offsets[string(data)], p.size = offset, offset+bytes
	fmt.Fprintf(&p.text, "\n// %s\n", l.meaning)
	for at := 0; at < bytes; at += 8 {
		fmt.Fprintf(&p.text, "DATA %s+%d(SB)/8, $0x%016x\n", poolName, offset+at, binary.LittleEndian.Uint64(data[at:]))
	}
	return offset
}

func (p *pool) write(to *strings.Builder) {
	if p.size > 0 {
		fmt.Fprintf(to, "%sGLOBL %s(SB), RODATA|NOPTR, $%d\n", &p.text, poolName, p.size)
	}
}
