package mapping

import (
	"bytes"
	"math"
	"slices"
	"strconv"

	"github.com/nutc/nutc/codec/internal/grid"
)

func (s *survey) form() grid.Form {
	if s.Format.Notation != grid.Double {
		return s.Format
	}
	const few = 1e4 // units: with so few digits, a limit on them saves next to nothing
	if g := &s.plain; s.exact && g.Kind == grid.Decimal && max(-s.low, s.high) < few*math.Pow10(g.Exponent) {
		return grid.Form{Notation: grid.Printed, Places: -g.Exponent}
	}
	return formOf(s.values, slices.Compact(slices.Clone(s.moves)), grid.MaxDigits)
}

// A spelling is how many significant digits a number has, and how many of them, or
// of zeros after them, come before the point.
type spelling struct{ digits, whole int }

// formOf returns the form in which a sample of some values takes the fewest bits.
// It holds them all, if need be by being noisy.
func formOf(values, sample []float64, maxDigits int) grid.Form {
	const wanted = 96
	var spellings []spelling
	var doubles, singles float64 // their bits, in the sample
	for i, stride := 0, len(sample)/wanted+1; i < len(sample); i += stride {
		if x := sample[min(i+scatter(i, stride), len(sample)-1)]; x != 0 && grid.Ordinary(x) {
			spellings, doubles, singles = append(spellings, spell(x)), doubles+doubleBits, singles+singleBits
			if float64(float32(x)) != x {
				singles += misfitBits - singleBits
			}
		}
	}
	best, least := grid.Form{}, doubles
	if singles < least {
		best, least = grid.Form{Notation: grid.Single}, singles
	}
	for _, form := range printedForms(spellings) {
		if cost := printedBits(form, spellings); cost < least && form.Digits <= maxDigits {
			best, least = form, cost
		}
	}
	if len(spellings) == 0 {
		best = grid.Form{Notation: grid.Printed}
	}
	best.Noisy = slices.ContainsFunc(values, func(x float64) bool { return grid.Ordinary(x) && grid.Nudge(x, best.Round(x)) != 0 })
	return best
}

// About how many bits tell a value from others of its size.
const doubleBits, singleBits, misfitBits, digitBits = 53, 24, 62, 3.32

// spell leaves out an error in the last few places, where a shorter decimal is near.
func spell(x float64) spelling {
	var buffer [32]byte
	var s spelling
	for _, precision := range []int{13, -1} {
		mantissa, exponent, _ := bytes.Cut(strconv.AppendFloat(buffer[:0], math.Abs(x), 'e', precision, 64), []byte("e"))
		power, _ := strconv.Atoi(string(exponent)) // strconv wrote it
		if s = (spelling{max(1, len(bytes.TrimRight(mantissa, "0"))-1), power + 1}); s.digits <= 11 {
			break
		}
	}
	return s
}

// printedForms returns the forms that just fit some of the spellings.
func printedForms(spellings []spelling) (forms []grid.Form) {
	var places [grid.MaxPlaces + 1]bool
	digits := [grid.MaxDigits + 1]bool{0: true}
	for _, s := range spellings {
		if s.digits <= 16 {
			places[max(0, min(s.digits-s.whole, grid.MaxPlaces))] = true
		}
		if s.digits <= grid.MaxDigits {
			digits[s.digits] = true
		}
	}
	for d := range digits {
		for p := range places {
			if digits[d] && places[p] {
				forms = append(forms, grid.Form{Notation: grid.Printed, Places: p, Digits: d})
			}
		}
	}
	return forms
}

func printedBits(form grid.Form, spellings []spelling) (sum float64) {
	for _, s := range spellings {
		kept := s.whole + form.Places
		if form.Digits > 0 {
			kept = min(kept, form.Digits)
		}
		if s.digits <= kept && kept <= 16 {
			sum += float64(digitBits * float64(kept))
		} else {
			sum += misfitBits
		}
	}
	return sum
}
