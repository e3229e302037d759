package best

import (
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// The checksums pin each profile's arithmetic to the bit, on whichever CPU runs
// the test. If one changes, either the format has or the encoder chooses
// differently; the streams in testdata/ tell which.
func TestSameBytesOnEveryCPU(t *testing.T) {
	for _, c := range []struct {
		shape                  shape
		rate                   float64
		bits, channels, frames int
		gaps                   bool
		want                   string
	}{
		{voice, 360, 12, 4, 1200, true, "46b4ef05"},
		{voice, 8000, 16, 1, 4000, true, "04124445"},
		{voice, 16000, 32, 2, 1500, true, "f2bb1b40"},
		{voice, 44100, 24, 2, 3000, true, "652b15c4"},
		{voice, 1000, 16, 33, 200, true, "aadcf9c8"},
		{bursts, 8000, 16, 2, 3200, false, "b3c0051b"},
		{shapes["nyquist"], 8000, 32, 2, 4400, false, "5799bac1"}, // makes a covariance indefinite
	} {
		r := rand.New(rand.NewPCG(4, 4))
		s := synthesise(c.shape, c.rate, c.bits, c.channels, c.frames)
		if c.gaps {
			s.missing = randomGaps(r, c.frames)
		}
		calls := slices.Concat(s.whole(1, true), s.whole(float64(int64(3)<<(c.bits-10)), false), randomCalls(r, s))
		result := encode(t, New(s.config()), s, calls)
		require.Equal(t, result.outputs, decode(s, calls, result.payloads))

		sum := crc32.NewIEEE()
		require.NoError(t, binary.Write(sum, binary.BigEndian, slices.Concat(result.payloads...)))
		require.NoError(t, binary.Write(sum, binary.BigEndian, slices.Concat(result.outputs...)))
		assert.Equal(t, c.want, fmt.Sprintf("%08x", sum.Sum32()), "%g Hz", c.rate)
	}
}

// bursts has silences that are long enough for a model to fall asleep in.
func bursts(r *rand.Rand, i int) int32 {
	if i%1500 >= 60 {
		return 0
	}
	return voice(r, i)
}
