package packet

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestLevels(t *testing.T) {
	for level, step := range map[Level]float64{0: 1, Octave: 2, Octave / 2: 1.5, -3 * Octave: 0.125} {
		assert.Equal(t, step, level.Step())
		assert.Equal(t, level, LevelOf(step))
	}
}
