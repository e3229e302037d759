package rtp

// This file is the Reed–Solomon code of docs/format/rtp.md. Libraries for it are tuned
// for megabytes, and their vector code would add 1 MB to a program that codes a few
// hundred bytes at a time.

// power and logarithm are tables of GF(2⁸) modulo x⁸ + x⁴ + x³ + x² + 1, to the base x.
// The powers go round twice, so that a sum of logarithms needs no reducing.
var power, logarithm = func() (power [2 * 255]byte, logarithm [256]byte) {
	for i, x := 0, 1; i < 255; i++ {
		power[i], power[i+255], logarithm[x] = byte(x), byte(x), byte(i)
		if x <<= 1; x > 0xff {
			x ^= 0x11d
		}
	}
	return power, logarithm
}()

// reciprocal is for any x but 0.
func reciprocal(x byte) byte { return power[255-int(logarithm[x])] }

// addMultiple adds factor times src to dst, which in this field is also to subtract it.
func addMultiple(dst []byte, factor byte, src []byte) {
	for i, x := range src {
		if x != 0 && factor != 0 {
			dst[i] ^= power[int(logarithm[factor])+int(logarithm[x])]
		}
	}
}

// cauchy returns the weight that a parity shard gives a shard of the signal, by their
// places in the group.
func cauchy(parity, signal int) byte { return reciprocal(byte(parity ^ signal)) }

// addSignal adds to sum what the parity shard at a place takes from the signal's shards.
// One that is nil adds nothing.
func addSignal(sum []byte, place int, signal [][]byte) {
	for i, shard := range signal {
		addMultiple(sum, cauchy(place, i), shard)
	}
}

// restore fills in the nil shards of a group's signal, and reports whether there was
// enough parity for that. The shards that are there must be of one size.
func (g grouping) restore(shards [][]byte) bool {
	var lost []int
	for i, shard := range shards[:g.signal] {
		if shard == nil {
			lost = append(lost, i)
		}
	}
	// An equation is the weights of the lost shards, and then their weighted sum.
	var equations [][]byte
	for place := g.signal; place < len(shards) && len(equations) < len(lost); place++ {
		if shards[place] != nil {
			var equation []byte
			for _, i := range lost {
				equation = append(equation, cauchy(place, i))
			}
			equation = append(equation, shards[place]...)
			addSignal(equation[len(lost):], place, shards[:g.signal])
			equations = append(equations, equation)
		}
	}
	if len(equations) < len(lost) {
		return false
	}
	// Gauss–Jordan elimination. No square part of a Cauchy matrix is singular, so no pivot is 0.
	for i := range equations {
		pivot := make([]byte, len(equations[i]))
		addMultiple(pivot, reciprocal(equations[i][i]), equations[i])
		for _, equation := range equations {
			addMultiple(equation, equation[i], pivot)
		}
		equations[i] = pivot
	}
	for i, place := range lost {
		shards[place] = equations[i][len(lost):]
	}
	return true
}
