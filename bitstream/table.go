package bitstream

// A scaleTable gives slots to the symbols of one scale. Symbols are folded
// values, so 0 comes first, and the last one is an escape for all larger values.
type scaleTable struct {
	escape uint8
	first  [256]uint8 // the symbol that owns slot 256·i, where a search starts
	slots  [256]struct{ start, size uint16 }
}

func (t *scaleTable) symbolAt(slot uint32) uint8 {
	symbol := t.first[uint8(slot>>8)]
	for uint16(slot)-t.slots[symbol].start >= t.slots[symbol].size {
		symbol++
	}
	return symbol
}

// fill makes t a Student law whose mean magnitude is `mean`. A prediction error
// is about Gaussian, but its variance is only estimated, and a Gaussian of
// uncertain variance is a Student law.
func (t *scaleTable) fill(mean float64) {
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
		for i := (start + 255) >> 8; i<<8 < end; i++ {
			t.first[i] = uint8(symbol)
		}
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
