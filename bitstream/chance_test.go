package bitstream

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestScaledChanceGivesTheSizeOfTheCode(t *testing.T) {
	for _, mean := range []float32{0.01, 0.5, 7, 5000} {
		var e RangeEncoder
		e.Reset()
		scale, bits := ScaleOf(mean), 0.0
		for i := range int64(300) {
			v := (i%7 - 3) * i * i / 50 // some are far enough out to escape
			EncodeScaled([]*RangeEncoder{&e}, []int32{scale}, []int64{v})
			bits -= math.Log2(ScaledChance(scale, v))
		}
		assert.InDelta(t, bits/8, len(e.Finish()), 2, "at a mean of %g", mean)
	}
}
