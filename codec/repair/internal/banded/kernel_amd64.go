//go:build !purego

package banded

import "golang.org/x/sys/cpu"

//go:generate go run ./gen -out avx2_amd64.s -stubs avx2_amd64.go -pkg banded

func accumulate(sums, weights, rows []float64, stride int) {
	if cpu.X86.HasAVX2 {
		accumulateAVX2(sums, weights, &rows[0], stride)
	} else {
		accumulateGo(sums, weights, rows, stride)
	}
}
