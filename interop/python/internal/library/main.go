//go:build python

// Library is the shared library that the Python package loads. It is the only code that
// needs cgo, and a build tag keeps it out of every other build.
package main

/*
#include <stdint.h>
#include <stdlib.h>

typedef struct { void *data; size_t size; } span;
*/
import "C"

import (
	"sync/atomic"
	"unsafe"

	"github.com/nutc/nutc/interop/python/internal/bridge"
)

// nutc_call carries out a request: see [bridge.Call]. It ends early if *stop is set. It
// returns the number of outputs, or 0 if there is no memory even for them. The caller
// gives each, and then their list, to nutc_free.
//
//export nutc_call
func nutc_call(inputs *C.span, count C.size_t, stop *C.int32_t, outputs **C.span) C.size_t {
	var in [][]byte
	for _, s := range unsafe.Slice(inputs, count) {
		in = append(in, unsafe.Slice((*byte)(s.data), s.size))
	}
	out := bridge.Call(in, resize, (*atomic.Int32)(unsafe.Pointer(stop)))
	if *outputs = (*C.span)(C.calloc(C.size_t(len(out)), C.sizeof_span)); *outputs == nil {
		return 0
	}
	list := unsafe.Slice(*outputs, len(out))
	for i, block := range out {
		list[i] = C.span{data: unsafe.Pointer(unsafe.SliceData(block)), size: C.size_t(len(block))}
	}
	return C.size_t(len(out))
}

// resize is a [bridge.Heap].
func resize(block []byte, size int) []byte {
	data := unsafe.Pointer(unsafe.SliceData(block))
	if size == 0 {
		C.free(data)
	} else if data = C.realloc(data, C.size_t(size)); data != nil {
		return unsafe.Slice((*byte)(data), size)
	}
	return nil
}

func main() {}
