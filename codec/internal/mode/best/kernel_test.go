//go:build (amd64 || arm64) && !purego

package best

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/nutc/nutc/codec/internal/mode/track"
)

// eachWidth checks many random cases, with AVX-512 if there is any and then without.
func eachWidth(check func(r *rand.Rand)) {
	defer func(had bool) { hasAVX512 = had }(hasAVX512)
	r := rand.New(rand.NewPCG(5, 5))
	for _, hasAVX512 = range []bool{hasAVX512, false} {
		for range 500 {
			check(r)
		}
	}
}

func TestTheTableIsWhatGoWorksOut(t *testing.T) {
	if !tabulated {
		return // this CPU has no table
	}
	var model indexModel
	eachWidth(func(r *rand.Rand) {
		var q questions
		centre := []float64{r.Float64() - 0.5, 0, 0.5, 0.5 + 1e-9}[max(0, r.IntN(8)-4)]
		model.pose(&q, centre, math.Exp2(24*r.Float64()-16))
		for k := range q.mixers {
			q.mixers[k].weights = [3]float64{r.NormFloat64(), r.NormFloat64(), r.NormFloat64()}
		}
		tabulate(&q)

		width := int64(q.width)
		for place := range tableSize {
			question, low, high, plain := place, -width/2, width/2, q
			if bin := int64(place / 2); bin > 0 {
				question, high = 1+int(bin), high+bin*width
				low, plain.centre = high-width+1, float64(1-place%2*2)*q.centre
			}
			got := odds{q.odds.chance[place], q.odds.light[place], q.odds.gap[place], q.odds.slots[place]}
			require.Equal(t, plain.oddsOf(question, low, high), got, place)

			middle := (low + high) >> 1
			for cut, span := range [][2]int64{{low, high}, {low, middle}, {middle + 1, high}} {
				if place != belowQuestion && span[0] < span[1] {
					require.Equal(t, slotsFor(plain.upperShare(span[0], span[1])), q.cuts[cut][place], place)
				}
			}
		}
	})
}

func TestWeighAndSlopeAgreeWithTheirTwins(t *testing.T) {
	eachWidth(func(r *rand.Rand) {
		g := newGrid(&track.Track{Bits: 12, Step: 1 + math.Exp2(14*r.Float64()-3)}, 17)
		f := forecast{value: g.clamp(1500 * r.NormFloat64()), variance: math.Exp2(30*r.Float64() - 6)}
		g.place(&f, trellis(r.Uint32()))
		aim, cost := f.value+math.Sqrt(f.variance)*r.NormFloat64(), r.Float64()
		var want, got choice
		weighGo(&want, &f, &g, aim, cost)
		weigh(&got, &f, &g, aim, cost)
		require.Equal(t, want, got)

		low, high := f.bell.edge(int64(got.index[0])), f.bell.edge(int64(got.index[1]))
		require.Equal(t, steepSlopeGo(low, high), steepSlope(low, high))
	})
}
