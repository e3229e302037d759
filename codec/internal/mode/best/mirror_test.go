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
		rate                   float64
		bits, channels, frames int
		want                   string
	}{
		{360, 12, 4, 1200, "46b4ef05"},
		{8000, 16, 1, 4000, "04124445"},
		{16000, 32, 2, 1500, "f2bb1b40"},
		{44100, 24, 2, 3000, "652b15c4"},
		{1000, 16, 33, 200, "aadcf9c8"},
	} {
		r := rand.New(rand.NewPCG(4, 4))
		s := synthesise(voice, c.rate, c.bits, c.channels, c.frames)
		s.missing = randomGaps(r, c.frames)
		calls := slices.Concat(s.whole(1, true), s.whole(float64(int64(3)<<(c.bits-10)), false), randomCalls(r, s))
		result := encode(t, New(s.config()), s, calls)
		require.Equal(t, result.outputs, decode(s, calls, result.payloads))

		sum := crc32.NewIEEE()
		require.NoError(t, binary.Write(sum, binary.BigEndian, slices.Concat(result.payloads...)))
		require.NoError(t, binary.Write(sum, binary.BigEndian, slices.Concat(result.outputs...)))
		assert.Equal(t, c.want, fmt.Sprintf("%08x", sum.Sum32()), "%g Hz", c.rate)
	}
}
