package ratecontrol

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestFirstPassSharesNoiseEvenlyAndStaysSmall(t *testing.T) {
	v := firstPass{Cost: Noise, Capacity: 16}
	for i := range 1024 { // silence, then a loud half
		v.Add(stretch{Frames: 10, Samples: 10, Demand: float64(i / 512 * 1e6)})
	}
	assert.LessOrEqual(t, len(v.stretches), 16)
	share, _, _ := v.Take(5120, 1000)
	assert.InDelta(t, 0, share, 1e-3)
	share, _, _ = v.Take(1280, 1000)
	assert.InEpsilon(t, 250, share, 1e-4)
	assert.InEpsilon(t, 3840, v.Rest().Frames, 1e-9)
}

func TestRationSavesButNeverBorrows(t *testing.T) {
	block := []stretch{{Samples: 100, Demand: 1e9}}
	shares, _ := ration([][]stretch{block, block, block, block}, []float64{10, 500, 20, 80}, 5)
	assert.InEpsilonSlice(t, []float64{15, 200, 200, 200}, shares, 1e-4)
}
