package bridge

import (
	"errors"
	"math"
	"unsafe"
)

// A Heap is memory that Python can keep, and whose lack is an error and not a crash. Like
// C's realloc, it returns nil if there is no room, and frees a block for a size of 0.
type Heap func(block []byte, size int) []byte

var errMemory = errors.New("the signal does not fit in memory: read a part of it, with start and duration")

// A block is an output that grows.
type block struct {
	heap Heap
	data []byte
}

func (c *call) newBlock() *block {
	c.outputs = append(c.outputs, &block{heap: c.heap})
	return c.outputs[len(c.outputs)-1]
}

// release frees all but the first outputs.
func (c *call) release(keep int) {
	for _, b := range c.outputs[keep:] {
		c.heap(b.data, 0)
	}
	c.outputs = c.outputs[:keep]
}

// reserve makes room for so many more items of a size.
func (b *block) reserve(items int64, size int) error {
	if items > int64((math.MaxInt/2-len(b.data))/size) {
		return errMemory
	}
	if need := len(b.data) + int(items)*size; need > cap(b.data) {
		grown := b.heap(b.data, max(need, cap(b.data)/2*3))
		if grown == nil {
			return errMemory
		}
		b.data = grown[:len(b.data)]
	}
	return nil
}

// trimmed gives back the room that was not used, and returns the rest.
func (b *block) trimmed() []byte {
	if len(b.data) < cap(b.data) {
		if kept := b.heap(b.data, len(b.data)); kept != nil || len(b.data) == 0 {
			return kept
		}
	}
	return b.data
}

// extend adds n items to a block, and returns them to be filled in.
func extend[T item](b *block, n int) ([]T, error) {
	size, start := int(unsafe.Sizeof(*new(T))), len(b.data)
	if err := b.reserve(int64(n), size); err != nil {
		return nil, err
	}
	b.data = b.data[:start+n*size]
	return items[T](b.data[start:]), nil
}

func (b *block) Write(p []byte) (int, error) {
	room, err := extend[byte](b, len(p))
	return copy(room, p), err
}

// An item is an element of a NumPy array.
type item interface {
	byte | int16 | int32 | float32 | float64 | [3]int64
}

// items returns memory, which must be aligned, as what it holds.
func items[T item](data []byte) []T {
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(data))), len(data)/int(unsafe.Sizeof(*new(T))))
}
