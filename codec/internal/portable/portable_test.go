package portable

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestPortableMathMatchesTheLibrary(t *testing.T) {
	for x := -900.3; x < 900; x += 1.37 {
		require.InEpsilon(t, math.Exp2(x), Exp2(x), 1e-11)
		require.InDelta(t, x, Log2(math.Exp2(x)), 1e-11)
	}
	assert.Greater(t, PowerRatio(30), 1000.0)
	assert.InEpsilon(t, 1000, PowerRatio(30), 1e-8)
}
