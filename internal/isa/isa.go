// Package isa says which of the generated kernels this CPU runs. All give the same bits.
package isa

import (
	"runtime"

	"golang.org/x/sys/cpu"
)

var (
	// AVX2 is false with GODEBUG=cpu.avx2=off.
	AVX2 = cpu.X86.HasAVX2
	// AVX512 is false with GODEBUG=cpu.avx512f=off, and on the CPUs from before VBMI2,
	// which slow their clock for it.
	AVX512 = AVX2 && cpu.X86.HasAVX512F && cpu.X86.HasAVX512VBMI2
	// Vectors means AVX2 or NEON, which every arm64 has.
	Vectors = AVX2 || runtime.GOARCH == "arm64"
)
