package entropy

import (
	"math"
	"sync"
)

type tableSet [tableCount]table

var scaleTables = sync.OnceValue(func() *tableSet {
	tables := new(tableSet)
	for scale := range tables {
		middle := uint32(scale+ScaleBias)<<ScaleShift | 1<<(ScaleShift-1)
		tables[scale].fill(float64(math.Float32frombits(middle)))
		tables[scale].index()
	}
	return tables
})

// split returns the table for a scale and the number of low bits that bypass it.
func (s *tableSet) split(scale int32) (*table, uint) {
	if scale < tableCount {
		return &s[scale], 0
	}
	return &s[lastOctave+scale&3], uint(scale-lastOctave) >> 2
}

// A table gives slots to the symbols of one scale. Symbols are folded values, so 0
// comes first, and the last one is an escape for all larger values.
type table struct {
	slots [256]struct{ start, size uint16 }
	// guesses finds a slot's symbol without a search. Each bucket of slots has its first
	// symbol in the high half, and in the low half what makes the slots of the next
	// symbol carry into that.
	guesses [buckets]uint32
	escape  uint8
}

// Symbols get narrower towards the last slot, and so do the buckets, so that few hold
// more than two. A slot's bucket is the top of its distance from there, as a float32.
const (
	nearest     = 32             // all slots that are nearer than this share a bucket
	bucketShift = 23 - 5         // 32 buckets to an octave
	bucketBias  = (127 + 5) << 5 // nearest, shifted
	buckets     = (totalBits - 5) << 5
)

func bucketOf(slot uint32) uint32 {
	return math.Float32bits(float32(max(int32(TotalSlots-1-slot), nearest)))>>bucketShift - bucketBias
}

func (t *table) symbolAt(slot uint32) uint8 {
	symbol := uint8((t.guesses[bucketOf(slot)] + slot) >> totalBits)
	for slot >= t.end(symbol) {
		symbol++
	}
	return symbol
}

// end returns the slot after a symbol's last.
func (t *table) end(symbol uint8) uint32 {
	return uint32(t.slots[symbol].start) + uint32(t.slots[symbol].size)
}

func (t *table) index() {
	symbol := uint8(0)
	for bucket := len(t.guesses) - 1; bucket >= 0; bucket-- {
		first := TotalSlots - uint32(math.Float32frombits(uint32(bucket+1+bucketBias)<<bucketShift))
		for first >= t.end(symbol) {
			symbol++
		}
		t.guesses[bucket] = uint32(symbol)<<totalBits + TotalSlots - t.end(symbol)
	}
}

// fill makes t a Student law whose mean magnitude is `mean`. A prediction error
// is about Gaussian, but its variance is only estimated, and a Gaussian of
// uncertain variance is a Student law.
func (t *table) fill(mean float64) {
	reach := min(maxReach, 8+int(16*mean))
	law := studentLaw{heavy: mean < 0.25}
	var sum float64
	low, high := 0.0, 2+float64(8*mean*mean)
	for range 20 {
		law.width = float64((low + high) / 2)
		var moment float64
		if sum, moment = law.sums(reach); moment > mean*sum {
			high = law.width
		} else {
			low = law.width
		}
	}

	// Every symbol gets one slot and its share of the others. The escape counts
	// as reach/2 symbols of the last magnitude, and 0 takes what rounding left.
	t.escape = uint8(2*reach + 1)
	tail := float64(law.weight(reach) * float64(reach) / 2)
	perWeight := float64(TotalSlots-1-int(t.escape)) / (sum + tail)
	end := TotalSlots
	for symbol := int(t.escape); symbol >= 0; symbol-- {
		size := 1 + int(law.weight((symbol+1)/2)*perWeight)
		switch symbol {
		case int(t.escape):
			size = 1 + int(tail*perWeight)
		case 0:
			size = end
		}
		start := end - size
		t.slots[symbol].start, t.slots[symbol].size = uint16(start), uint16(size)
		end = start
	}
}

// A studentLaw weighs the value k by (1 + k²/width)⁻³. Where most values are 0
// the others come in bursts, and a heavier tail, the power −2, fits better.
type studentLaw struct {
	width float64
	heavy bool
}

func (l studentLaw) weight(k int) float64 {
	base := l.width / (l.width + float64(k*k))
	if l.heavy {
		return float64(base * base)
	}
	return float64(base * base * base)
}

// sums returns Σ weight and Σ |k|·weight over k from −reach to reach.
func (l studentLaw) sums(reach int) (sum, moment float64) {
	sum = 1
	for k := 1; k <= reach; k++ {
		pair := float64(2 * l.weight(k))
		sum += pair
		moment += float64(float64(k) * pair)
	}
	return sum, moment
}
