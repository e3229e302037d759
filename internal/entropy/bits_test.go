package entropy

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestBitsAndHalvingsAreFlags(t *testing.T) {
	type item struct {
		bit      int64
		slots    uint32
		v, count uint64
	}
	r := rand.New(rand.NewPCG(1, 1))
	var plain, quick Encoder
	plain.Reset()
	quick.Reset()
	items := make([]item, 2000)
	for i := range items {
		count := 1 + r.Uint64N(1<<r.IntN(36))
		it := item{r.Int64N(2), 1 + r.Uint32N(TotalSlots-1), r.Uint64N(count), count}
		items[i] = it
		quick.EncodeBit(it.bit, it.slots)
		quick.EncodeHalving(it.v, it.count)

		plain.EncodeFlag(it.bit == 1, it.slots)
		for low, high := uint64(0), count-1; low < high; {
			middle := (low + high) / 2
			plain.EncodeFlag(it.v > middle, TotalSlots-uint32(float64(high-middle)/float64(high-low+1)*TotalSlots))
			if it.v > middle {
				low = middle + 1
			} else {
				high = middle
			}
		}
	}
	message := plain.Finish()
	require.Equal(t, message, quick.Finish())

	var d Decoder
	d.Reset(message)
	for _, it := range items {
		require.Equal(t, it, item{d.DecodeBit(it.slots), it.slots, d.DecodeHalving(it.count), it.count})
	}
}
