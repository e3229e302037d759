//go:build !amd64 || purego

package banded

func accumulate(sums, weights, rows []float64, stride int) { accumulateGo(sums, weights, rows, stride) }
