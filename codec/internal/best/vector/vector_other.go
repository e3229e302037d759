//go:build !amd64 || purego

package vector

const hasAVX2 = false

// Without assembly, these names only let the calls that hasAVX2 guards compile.
var (
	dotAVX2       = dotGo
	addScaledAVX2 = addScaledGo
	mismatchAVX2  = mismatchGo
	leastAVX2     = leastGo
	transformAVX2 = transformGo
	downdateAVX2  = downdateGo
)
