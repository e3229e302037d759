package sensor

import (
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"

	"github.com/nutc/nutc/codec/repair/internal/gaps"
)

const (
	regressionRows = 8192
	// The sums of products are kept after every rowsPerSum rows.
	rowsPerSum = 16
	maxTerms   = 8
	// A term must explain chanceRatio times as much as one of pure chance would.
	chanceRatio = 12
	// In a local fit, all the far rows together count for this share of the near ones.
	farShare = 0.02
)

// A regression explains a column's bends by those of its guides. It keeps running
// sums, so that it can be fitted afresh for each hole: without the samples that
// the hole hides, and if it is local, on those around it.
type regression struct {
	guides []guide
	lag    int
	frames []int
	// sums[i] is the lower triangle of the products over the first i·rowsPerSum
	// frames. The column comes after its guides.
	sums [][]float64

	products []float64
	taken    [][]float64
}

// A term is a guide with its coefficient.
type term struct {
	*guide
	weight float64
}

func newRegression(c *column, guides []guide, lag, rows int) *regression {
	r, n := &regression{guides: guides}, len(guides)+1
	r.frames, r.lag = c.bendFrames(rows, lag)
	all, bends, sum := append(slices.Clone(guides), guide{curve: c.curve}), make([]float64, n), make([]float64, n*(n+1)/2)
	r.sums = append(r.sums, slices.Clone(sum))
	for rows := range slices.Chunk(r.frames, rowsPerSum) {
		for _, t := range rows {
			for i := range all {
				bends[i] = all[i].bend(t, r.lag)
				floats.AddScaled(sum[i*(i+1)/2:][:i+1], bends[i], bends[:i+1])
			}
		}
		r.sums = append(r.sums, slices.Clone(sum))
	}
	r.products = sum
	for range maxTerms {
		r.taken = append(r.taken, make([]float64, n))
	}
	return r
}

// around returns the sums that enclose the frames of a span.
func (r *regression) around(s gaps.Span) (from, to int) {
	first, last := sort.SearchInts(r.frames, s.Start), sort.SearchInts(r.frames, s.End)
	return first / rowsPerSum, (last + rowsPerSum - 1) / rowsPerSum
}

// fit returns the terms for a hole. Unless reach is 0, the frames within reach of
// the hole count far more than the others.
func (r *regression) fit(terms []term, h hole, reach int) []term {
	last := len(r.sums) - 1
	from, to := r.around(gaps.Span{Start: h.Start - r.lag, End: h.End + r.lag})
	floats.SubTo(r.products, r.sums[last], r.sums[to])
	floats.Add(r.products, r.sums[from])
	used := last - (to - from)
	if reach > 0 && used > 0 {
		start, end := r.around(gaps.Span{Start: h.Start - r.lag - reach, End: h.End + r.lag + reach})
		start, end = max(min(start, from-2), 0), min(max(end, to+2), last)
		near := end - start - (to - from)
		floats.Scale(farShare*float64(near)/float64(used), r.products)
		for i := range r.products {
			r.products[i] += (r.sums[end][i] - r.sums[to][i]) + (r.sums[from][i] - r.sums[start][i])
		}
		used = near
	}
	if used <= 0 {
		return terms
	}
	rows := float64(min(used*rowsPerSum, len(r.frames)))
	frames := rows * float64(r.frames[len(r.frames)-1]-r.frames[0]+1) / float64(len(r.frames))
	return r.selectTerms(terms, h.guides, min(rows, frames/float64(r.lag)))
}

func (r *regression) product(i, j int) float64 {
	return r.products[max(i, j)*(max(i, j)+1)/2+min(i, j)]
}

// selectTerms adds the guide that explains most, for as long as one explains more
// than chance would in so many independent rows. It is Cholesky's method, with
// that choice of pivot.
func (r *regression) selectTerms(terms []term, allowed uint32, rows float64) []term {
	n := len(r.guides)
	var sizes, along [maxGuides]float64 // of what the chosen guides leave of each
	var order [maxTerms]int
	for i := range n {
		sizes[i], along[i] = r.product(i, i), r.product(i, n)
	}
	left := r.product(n, n)
	for k := 0; k < maxTerms && float64(k+2) < rows; k++ {
		best, most := -1, left*-math.Expm1(-chanceRatio/(rows-float64(k)))+1e-12*r.product(n, n)
		for i := range n {
			if allowed>>i&1 != 0 && sizes[i] > 1e-7*r.product(i, i)+negligible && along[i]*along[i] > most*sizes[i] {
				best, most = i, along[i]*along[i]/sizes[i]
			}
		}
		if best < 0 {
			break
		}
		row, scale := r.taken[k], 1/math.Sqrt(sizes[best])
		for i := range row {
			row[i] = r.product(best, i)
			for _, earlier := range r.taken[:k] {
				row[i] -= earlier[best] * earlier[i]
			}
			row[i] *= scale
		}
		for i := range n {
			sizes[i], along[i] = sizes[i]-row[i]*row[i], along[i]-row[i]*row[n]
		}
		order[k], left, terms = best, max(left-most, 0), append(terms, term{guide: &r.guides[best]})
	}
	for k := len(terms) - 1; k >= 0; k-- {
		rest := r.taken[k][n]
		for j := k + 1; j < len(terms); j++ {
			rest -= r.taken[k][order[j]] * terms[j].weight
		}
		terms[k].weight = rest / r.taken[k][order[k]]
	}
	return terms
}
