package codec

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"reflect"
	"slices"
	"sync"
)

// A Sample is a type in which a program may hold a signal. Samples are never scaled:
// an integer is in counts, and a float is in the signal's own units.
type Sample interface {
	~int16 | ~int32 | ~float32 | ~float64
}

// Encode returns a whole signal as a stream, having previewed it if that helps. If
// the format has no Encoding and no Bits, they are those of S.
func Encode[S Sample](samples []S, f Format, o Options) ([]byte, error) {
	if f.Encoding == "" && f.Bits == 0 {
		f.Encoding, f.Bits = encodingOf[S](), reflect.TypeFor[S]().Bits()
	}
	var out bytes.Buffer
	e, err := NewEncoder(&out, f, o)
	if err != nil {
		return nil, err
	}
	if _, err := framesIn(len(samples), f.Channels); err != nil {
		return nil, err
	}
	passes := []func([]float64) error{e.Preview, e.Write}
	if !e.WantsPreview() {
		passes = passes[1:]
	}
	for _, pass := range passes {
		for chunk := range slices.Chunk(samples, chunkSamples/f.Channels*f.Channels) {
			if err := asFloats(chunk, pass); err != nil {
				return nil, err
			}
		}
	}
	if err := e.Close(); err != nil {
		return nil, err
	}
	return out.Bytes(), nil
}

// Decode returns the whole signal of a stream, as [ReadSamples] gives it. With an
// error it returns the frames before the fault. A few bytes can stand for hours of
// silence, so a stream from a stranger is better read in pieces, by a [Decoder].
func Decode[S Sample](stream []byte) ([]S, Format, error) {
	d, err := NewDecoder(bytes.NewReader(stream), DecoderOptions{})
	if err != nil {
		return nil, Format{}, err
	}
	f := d.Format()
	const believed = 1 << 24 // samples to make room for before any has been decoded
	samples := make([]S, 0, min(d.Frames()+1, believed/int64(f.Channels))*int64(f.Channels))
	for {
		samples = slices.Grow(samples, f.Channels)
		n, err := ReadSamples(d, samples[len(samples):min(cap(samples), len(samples)+chunkSamples)])
		if samples = samples[:len(samples)+n]; errors.Is(err, io.EOF) {
			return samples, f, nil
		} else if err != nil {
			return samples[:len(samples)-len(samples)%f.Channels], f, err
		}
	}
}

// WriteSamples writes samples of any type, in one call of w's Write. w is an [Encoder],
// or anything else that takes a signal as one does.
func WriteSamples[S Sample](w interface{ Write([]float64) error }, samples []S) error {
	return asFloats(samples, w.Write)
}

// ReadSamples reads samples of any type, in one call of r's Read. r is a [Decoder], or
// anything else that gives a signal as one does.
//
// Nothing is rounded or clipped. A value that S cannot hold, such as a missing sample
// in an integer, is an error: the count is of the samples before it, and the rest of
// that Read is lost.
func ReadSamples[S Sample](r interface{ Read([]float64) (int, error) }, dst []S) (int, error) {
	if same, ok := any(dst).([]float64); ok {
		return r.Read(same)
	}
	floats := borrowFloats(len(dst))
	defer floatPool.Put(floats)
	n, err := r.Read(*floats)
	for i, x := range (*floats)[:n] {
		// Whatever a CPU makes of a number that is out of range, it does not convert back.
		if dst[i] = S(x); float64(dst[i]) != x && (!math.IsNaN(x) || encodingOf[S]() == Integer) {
			return i, fmt.Errorf("the signal has the sample %v, which %T cannot hold", x, dst[i])
		}
	}
	return n, err
}

// chunkSamples is how many are converted at once, so that they stay in the cache.
const chunkSamples = 4 * MaxChannels

func encodingOf[S Sample]() Encoding {
	if half := S(1) / 2; half == 0 {
		return Integer
	}
	return Float
}

func asFloats[S Sample](samples []S, use func([]float64) error) error {
	if same, ok := any(samples).([]float64); ok {
		return use(same)
	}
	floats := borrowFloats(len(samples))
	defer floatPool.Put(floats)
	for i, x := range samples {
		(*floats)[i] = float64(x)
	}
	return use(*floats)
}

var floatPool = sync.Pool{New: func() any { return new([]float64) }}

func borrowFloats(n int) *[]float64 {
	floats := floatPool.Get().(*[]float64)
	*floats = slices.Grow((*floats)[:0], n)[:n]
	return floats
}
