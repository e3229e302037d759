package pcm

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/adpcm"
)

func TestEveryLevelLiesInItsOwnCell(t *testing.T) {
	for law := MuLaw; law <= Linear; law++ {
		for bits := uint(MinBits); bits <= 11; bits++ {
			s := newScale(law, bits, 1000, 900_000)
			for code := range uint64(1) << bits {
				require.Equal(t, code, s.Code(s.Level(code)), "%s, %d bits", law, bits)
			}
			assert.Zero(t, s.Code(-1e9))
			assert.EqualValues(t, 1<<bits-1, s.Code(1e9))
		}
	}
}

func TestEightBitsAtFullScaleFollowG711(t *testing.T) {
	aLaw, muLaw := Scale{ALaw, 8, 0, 32768}, Scale{MuLaw, 8, 0, 32640}
	for level := range byte(128) {
		assert.EqualValues(t, adpcm.DecodeALaw(0xD5^level), aLaw.Level(128+uint64(level)))
		// G.711 moves µ-law inwards by half a step, to have a zero.
		assert.InDelta(t, adpcm.DecodeMuLaw(0xFF^level)+4, muLaw.Level(128+uint64(level)), 1e-9)
	}
}
