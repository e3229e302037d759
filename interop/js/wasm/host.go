//go:build js && wasm

package main

import (
	"io"
	"syscall/js"
	"unsafe"
)

// A host is the Host of src/runtime.ts. It holds a job's input and output, so that this
// program's memory, which never shrinks, does not grow with them.
type host struct{ js.Value }

func (h host) input() *io.SectionReader {
	in := h.Get("input")
	return io.NewSectionReader(array{in}, 0, int64(in.Length()))
}

// An array is a Uint8Array.
type array struct{ js.Value }

func (a array) ReadAt(p []byte, at int64) (int, error) {
	return js.CopyBytesToGo(p, a.Call("subarray", at, at+int64(len(p)))), nil
}

// WriteAt writes to the host's output.
func (h host) WriteAt(p []byte, at int64) (int, error) { return h.write(0, p, at), nil }

func (h host) write(output int, p []byte, at int64) int {
	return js.CopyBytesToJS(h.Call("reserve", output, at, len(p)), p)
}

// writeNumbers writes to one of the host's outputs, as part of a Float64Array.
func (h host) writeNumbers(output int, numbers []float64, index int64) {
	const size = 8
	h.write(output, unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(numbers))), size*len(numbers)), size*index)
}
