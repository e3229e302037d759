package rtp

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestAnyShardsAsManyAsTheSignalsRestoreIt(t *testing.T) {
	source := rand.NewChaCha8([32]byte{})
	random := rand.New(source)
	for range 300 {
		g := grouping{signal: 1 + random.IntN(maxGroup), parity: 1 + random.IntN(maxGroup)}
		whole := make([][]byte, g.size())
		for place := range whole {
			if whole[place] = make([]byte, 9); place < g.signal {
				_, _ = source.Read(whole[place])
			} else {
				addSignal(whole[place], place, whole[:g.signal])
			}
		}
		shards, losses := slices.Clone(whole), random.IntN(g.parity+2)
		for _, place := range random.Perm(len(shards))[:losses] {
			shards[place] = nil
		}
		if restored := g.restore(shards); losses > g.parity {
			require.False(t, restored)
		} else {
			require.True(t, restored)
			require.Equal(t, whole[:g.signal], shards[:g.signal])
		}
	}
}
