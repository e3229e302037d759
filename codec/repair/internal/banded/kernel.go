package banded

// Pad is how many elements past the end of a vector [Accumulate] may touch.
const Pad = 3

// Block is the most columns that the kernel takes at once.
const Block = 32

// Accumulate adds to sums[j] the total of weights[k]·rows[k·stride+j] over k. With
// a stride of 1 that is a convolution, and with a longer one a matrix product.
//
// It rounds the length of sums up to a multiple of 4, so sums and rows both need
// [Pad] elements of spare capacity.
func Accumulate(sums, weights, rows []float64, stride int) {
	if len(sums) == 0 || len(weights) == 0 {
		return
	}
	sums = sums[:(len(sums)+Pad)&^Pad]
	rows = rows[:(len(weights)-1)*stride+len(sums)]
	for j := 0; j < len(sums); j += Block {
		accumulate(sums[j:min(j+Block, len(sums))], weights, rows[j:], stride)
	}
}

func accumulateGo(sums, weights, rows []float64, stride int) {
	for j := 0; j < len(sums); j += 4 {
		a, b, c, d := sums[j], sums[j+1], sums[j+2], sums[j+3]
		at := j
		for _, w := range weights {
			row := rows[at : at+4 : at+4]
			a += float64(w * row[0])
			b += float64(w * row[1])
			c += float64(w * row[2])
			d += float64(w * row[3])
			at += stride
		}
		sums[j], sums[j+1], sums[j+2], sums[j+3] = a, b, c, d
	}
}
