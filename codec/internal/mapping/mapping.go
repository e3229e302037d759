// Package mapping chooses how a sensor's values become integers, for one channel
// of one block. Only an encoder runs it.
//
// A few cheap tests propose grids, and where there is more than one, an estimate
// of their bits decides:
//
//   - the plain grid that the values lie on, or under a bound a round one;
//   - the form that the values were written in (form.go), with a remainder for
//     what a grid of 32 bits cannot hold;
//   - if values recur and lie far apart (tally.go), the line that maps a converter's
//     counts to them (line.go), or coarse cells with a table of values.
package mapping

import (
	"math"
	"math/bits"

	"github.com/nutc/nutc/codec/internal/grid"
)

// A Need is what a channel's grid must do.
type Need struct {
	// Format is the form of every sample that the signal can have.
	Format grid.Form
	// Bound is the largest error allowed, which is 0 to keep every bit.
	Bound float64
	// Plain is the grid of a Whole format, if nothing better is found.
	Plain grid.Grid
	// Open means that more values are to come than have been seen.
	Open bool
	// Brief means that blocks are so short that a table or a gain cannot pay.
	Brief bool
}

// Choose returns the grid for some values.
func Choose(values []float64, need Need) grid.Grid {
	s := newSurvey(values, need)
	candidates := s.candidates()
	// A table grows more useful than it is in a short stretch. But its coarse cells
	// hide some of what a better predictor than that of the estimate would find.
	best, least, tableShare := candidates[0], math.Inf(1), 1.02
	if len(values) > pricedValues {
		values, tableShare = liveliest(values), 0.96
	}
	for i := 0; i < len(candidates) && len(candidates) > 1; i++ {
		price := Price(candidates[i], values, need.Bound)
		if candidates[i].Listed && candidates[i].Rest == grid.Spread {
			price *= tableShare
		}
		if price < least {
			best, least = candidates[i], price
		}
	}
	return best
}

// pricedValues is how many values of a block the estimates are made on.
const pricedValues = 2048

// liveliest returns the stretch of so many values in which they change most often.
func liveliest(values []float64) (stretch []float64) {
	most := -1
	for from := 0; from+pricedValues <= len(values); from += pricedValues {
		part, moves := values[from:][:pricedValues], 0
		for i := 1; i < len(part); i += 5 {
			if math.Abs(part[i]-part[i-1]) > 0 {
				moves++
			}
		}
		if moves > most {
			stretch, most = part, moves
		}
	}
	return stretch
}

// A survey is what is known of a channel's values.
type survey struct {
	Need
	values    []float64
	low, high float64
	plain     grid.Grid // holds the values, exactly if it can
	exact     bool
	moves     []float64 // a sample of the values that differ from the one before
	move      float64   // the median size of such a move
}

func newSurvey(values []float64, need Need) *survey {
	s := &survey{Need: need, values: values, plain: need.Plain, exact: true}
	var extent grid.Extent
	if need.Format.Notation == grid.Whole {
		s.low, s.high = rangeOf(values)
	} else {
		s.fitPlain(&extent)
		s.low, s.high = extent.Range()
	}
	s.moves, s.move = sampleMoves(values)
	return s
}

func (s *survey) fitPlain(extent *grid.Extent) {
	rules := grid.Rules{MaxBits: 32, Headroom: s.Open, AboutZero: s.Format.Notation == grid.Single}
	if rules.AboutZero && s.Bound > 0 {
		rules.MaxBits = 25 // every value that the decoder can produce must be a float32
	}
	extent.Add(s.values, s.Format.Notation == grid.Double)
	s.plain = extent.Fit(rules)
	if low, high := extent.Range(); max(-low, high)/s.plain.Unit() < 1<<(usualBits-3) && s.plain.Stride < 1<<24 {
		s.plain.Origin, s.plain.Bits = s.plain.Origin%s.plain.Stride, usualBits
	}
	s.exact = Fits(&s.plain, s.values, 0)
}

func rangeOf(values []float64) (low, high float64) {
	low, high = math.Inf(1), math.Inf(-1)
	for _, x := range values {
		if x < low {
			low = x
		}
		if x > high {
			high = x
		}
	}
	if low > high {
		return 0, 0
	}
	return low, high
}

// usualBits is the width of a grid about zero. Most channels then have the same
// grid as their neighbour, which costs one bit, and a live one has room to roam.
const usualBits = 24

// candidates returns at least one grid.
func (s *survey) candidates() (grids []grid.Grid) {
	if s.low == s.high && s.exact {
		return []grid.Grid{s.plain}
	}
	if s.Bound > 0 {
		rounded, ok := s.rounded()
		if ok && s.Bound > 2*s.move { // the step is wider than any gap between values
			return []grid.Grid{rounded}
		} else if ok {
			grids = append(grids, rounded)
		}
	} else if s.exact {
		grids = append(grids, s.plain)
	}

	form := s.form()
	fine := s.fine(form)
	if len(grids) == 0 || fine.Unit() > max(2*s.Bound, 1.5*s.plain.Unit()) || !s.exact && fine.Unit() > 2*s.Bound {
		grids = append(grids, fine)
	}
	if s.Brief || !s.sparse() {
		return grids
	}

	if line, ok := s.line(form); ok {
		switch exact := Fits(&line, s.values, 0); {
		case exact && s.Bound < line.Gain/2 && !s.Open:
			return []grid.Grid{line}
		case exact && s.Bound > 0:
			return append(grids, line)
		case s.Bound > 0 && Fits(&line, s.values, s.Bound):
			grids = append(grids, line)
		}
		line.Rest, line.Listed = grid.Centred, true
		grids = append(grids, line)
	}
	if s.Bound < s.move/4 {
		if !s.exact {
			fine.Listed = true
			grids = append(grids, fine)
		}
		for _, unit := range []float64{s.move / 4, s.move, 4 * max(-s.low, s.high)} {
			if unit > 2*fine.Unit() {
				cells := s.around(unit, false)
				cells.Calibration = grid.Calibration{Form: form, Rest: grid.Spread, Listed: true}
				grids = append(grids, cells)
			}
		}
	}
	return grids
}

// rounded returns a grid that needs no remainder under the bound. It is no finer
// than is of use, since its origin and its step cost bits too.
func (s *survey) rounded() (g grid.Grid, ok bool) {
	const leastSteps = 128 // in the bound, so that rounding takes little of it
	g = s.plain
	if unit := s.Bound / leastSteps; s.Format.Notation != grid.Whole && unit > 10*g.Unit() && (!s.exact || !s.Open && g.Bits != usualBits) {
		g = s.around(unit, s.Format.Notation == grid.Double && unit > 1e-20 && unit < 1e6)
		if s.Format.Notation == grid.Single && (g.Origin != 0 || g.Bits > 25) {
			g = s.plain
		}
	}
	if g == s.plain && s.exact || Fits(&g, s.values, s.Bound) {
		return g, true
	}
	return s.plain, s.exact
}

// fine returns the finest grid of which every cell holds a value of the form.
func (s *survey) fine(form grid.Form) grid.Grid {
	spacing := form.Spacing(max(-s.low, s.high))
	g := s.around(1.2*spacing, form.Notation == grid.Printed && spacing < 1e6)
	g.Calibration = grid.Calibration{Form: form, Rest: grid.Spread}
	return g
}

// around returns the coarsest grid of powers of two or ten whose unit is at most
// the given one, unless the values then need too many bits.
func (s *survey) around(unit float64, decimal bool) grid.Grid {
	const widest = 1 << 29
	peak, reach := max(-s.low, s.high), (s.high-s.low)/2
	if s.Open {
		reach *= 4
	}
	least := max(reach/widest, peak*0x1p-46, 0x1p-400)
	g := grid.Grid{Stride: 1, Bits: usualBits}
	if decimal && least < 1e6 {
		g.Kind, g.Exponent = grid.Decimal, -grid.MaxPlaces
		for g.Unit() < least || 10*g.Unit() <= unit {
			if g.Exponent < 0 {
				g.Exponent++
			} else {
				g.Stride *= 10
			}
		}
	} else {
		_, exponent := math.Frexp(max(unit, 2*least))
		g.Exponent = exponent - 1
	}
	if peak/g.Unit() >= 1<<(usualBits-3) {
		g.Origin, g.Bits = int64((s.low+s.high)/2/g.Unit())*g.Stride, min(32, bits.Len64(uint64(reach/g.Unit()))+3)
	}
	return g
}
