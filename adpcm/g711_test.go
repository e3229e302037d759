package adpcm

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestG711IsMonotonicAndClose(t *testing.T) {
	for name, through := range map[string]func(int16) int16{
		"µ-law": func(x int16) int16 { return DecodeMuLaw(EncodeMuLaw(x)) },
		"A-law": func(x int16) int16 { return DecodeALaw(EncodeALaw(x)) },
	} {
		previous := int16(math.MinInt16)
		for x := math.MinInt16; x <= math.MaxInt16; x++ {
			y := through(int16(x))
			if y < previous || math.Abs(float64(x-int(y))) > math.Abs(float64(x))/32+8 {
				t.Fatalf("%s turns %d into %d, and the sample below into %d", name, x, y, previous)
			}
			previous = y
		}
	}
}

func TestG711LevelsEncodeToThemselves(t *testing.T) {
	const minusZero = 0x7F
	for i := range 256 {
		code := byte(i)
		require.Equal(t, code, EncodeALaw(DecodeALaw(code)))
		if code != minusZero {
			require.Equal(t, code, EncodeMuLaw(DecodeMuLaw(code)))
		}
	}
	require.Zero(t, DecodeMuLaw(minusZero))
}
