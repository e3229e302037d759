package lanes

import (
	"math"
	"sync"

	"github.com/nutc/nutc/codec/internal/portable"
	"github.com/nutc/nutc/internal/entropy"
)

// bitWorth is the squared error, in steps, that is worth one bit.
const bitWorth = 0.14

// priceOfABit fades near a step of 1, so that the error does not jump there.
func priceOfABit(step float64) float32 { return float32(bitWorth * min(step-1, 1)) }

// A bitTable holds the bits that an index takes, by its scale and magnitude.
type bitTable [tableScales][tableMagnitudes]float32

const (
	scalesPerOctave = 4
	tableScales     = 13 * scalesPerOctave // up to a mean magnitude of 8
	tableMagnitudes = 64
)

// of prices an index. Each octave beyond the table halves it and costs a bit.
func (t *bitTable) of(scale int32, index float32) float32 {
	octaves := max(0, scale/scalesPerOctave-(tableScales/scalesPerOctave-1))
	magnitude := float32(math.Abs(float64(index))) / float32(int64(1)<<octaves)
	return t[scale-octaves*scalesPerOctave][int32(min(magnitude, tableMagnitudes-1))] + float32(octaves)
}

var indexBits = sync.OnceValue(func() *bitTable {
	t := new(bitTable)
	for scale := range t {
		for magnitude := range t[scale] {
			t[scale][magnitude] = float32(-portable.Log2(entropy.ScaledChance(int32(scale), int64(magnitude))))
		}
	}
	return t
})
