package bridge

import (
	"io"
	"math"
	"reflect"
	"slices"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/internal/table"
	"github.com/nutc/nutc/interop/internal/binding"
)

// A memory is a signal in the caller's blocks.
type memory struct {
	format       codec.Format
	frames, next int
	notes        []codec.Note
	// load converts frames from a first one on, and returns how many: at least one.
	load func(dst []float64, first int) (int, error)
}

func (m *memory) Format() codec.Format { return m.format }

func (m *memory) Notes() []codec.Note { return m.notes }

func (m *memory) Rewind() error {
	m.next = 0
	return nil
}

func (m *memory) Read(dst []float64) (int, error) {
	if m.next == m.frames {
		return 0, io.EOF
	}
	channels := m.format.Channels
	frames, err := m.load(dst[:min(len(dst)/channels, m.frames-m.next)*channels], m.next)
	m.next += frames
	return frames * channels, err
}

// An array has two blocks: its interleaved samples, and a byte for each that is not 0
// if it is missing. The second is empty if none is.
type array struct {
	Format codec.Format
	// Exact keeps every channel exactly.
	Exact bool
}

func (a *array) signal(blocks [][]byte) *memory {
	if a.Exact {
		a.Format.Exact = slices.Repeat([]bool{true}, a.Format.Channels)
	}
	switch f := a.Format; {
	case f.Encoding == codec.Integer && f.Bits <= 16:
		return arrayOf(f, items[int16](blocks[0]), blocks[1])
	case f.Encoding == codec.Integer:
		return arrayOf(f, items[int32](blocks[0]), blocks[1])
	case f.Bits == 32:
		return arrayOf(f, items[float32](blocks[0]), blocks[1])
	default:
		return arrayOf(f, items[float64](blocks[0]), blocks[1])
	}
}

type sample interface {
	int16 | int32 | float32 | float64
}

func arrayOf[S sample](f codec.Format, samples []S, mask []byte) *memory {
	return &memory{format: f, frames: len(samples) / f.Channels, load: func(dst []float64, first int) (int, error) {
		for i, x := range samples[first*f.Channels:][:len(dst)] {
			dst[i] = float64(x)
		}
		if len(mask) > 0 {
			for i, missing := range mask[first*f.Channels:][:len(dst)] {
				if missing != 0 {
					dst[i] = math.NaN()
				}
			}
		}
		return len(dst) / f.Channels, nil
	}}
}

// collectArray makes the two blocks of an [array]. Floats need no mask, and that of
// integers may end early.
func collectArray[S sample](c *call, r table.Reader, frames int64) error {
	typ, out, mask := reflect.TypeFor[S](), c.newBlock(), c.newBlock()
	c.Type = typ.Name()
	size, whole := int(typ.Size()), S(1)/2 == 0
	if err := out.reserve(max(frames, 0), size*r.Format().Channels); err != nil {
		return err
	}
	return binding.Each(r, c.progress, func(samples []float64, _ []codec.Note) error {
		dst, err := extend[S](out, len(samples))
		if err != nil || !convert(dst, samples) || !whole {
			return err
		}
		flags, err := extend[byte](mask, len(out.data)/size-len(mask.data))
		if err != nil {
			return err
		}
		clear(flags)
		for i, x := range samples {
			if math.IsNaN(x) {
				dst[i], flags[len(flags)-len(samples)+i] = 0, 1
			}
		}
		return nil
	})
}

// convert reports whether any sample is missing.
func convert[S sample](dst []S, samples []float64) (gaps bool) {
	dst = dst[:len(samples)]
	for i, x := range samples {
		if dst[i] = S(x); math.IsNaN(x) {
			gaps = true
		}
	}
	return gaps
}
