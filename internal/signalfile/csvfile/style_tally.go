package csvfile

import (
	"bytes"
	"slices"
)

// A styleTally works out the Style that spells most of a column's cells.
type styleTally struct {
	Style
	cells, exponents, quoted, unsigned, plus int
	mantissaDecimals                         int
	// Cells are counted by their decimals. Those that end in a zero get it only from MinDecimals.
	withDecimals, withZero [maxDecimals + 1]int
	// Cells are counted by the widths that zeros or spaces were added to reach.
	wholeDigits, exponentDigits, widths, margins [maxWidth + 1]int
}

// add counts a number that was scanned from text, which is the content of cell.
func (t *styleTally) add(n *number, how fit, text, cell []byte) {
	decimals := min(n.decimals, maxDecimals)
	t.cells++
	t.withDecimals[decimals]++
	t.Decimals = max(t.Decimals, min(-n.power, maxDecimals))
	t.mantissaDecimals = max(t.mantissaDecimals, decimals)
	t.Expanded = t.Expanded || how == expanded
	if decimals > 0 && (n.mantissa%10 == 0 || how == expanded) {
		t.withZero[decimals]++
	}
	if n.exponent != 0 {
		t.exponents++
		t.Exponent = n.exponent
		t.exponentDigits[min(maxWidth, len(text)-len(bytes.TrimRight(text, "0123456789")))]++
	}
	if bytes.HasSuffix(cell, []byte(`"`)) {
		t.quoted++
	}
	if bytes.HasPrefix(cell, []byte(" ")) {
		t.widths[min(maxWidth, len(cell))]++
	}
	t.margins[min(maxWidth, len(cell)-len(bytes.TrimRight(cell, " ")))]++
	if len(text) == 0 { // the fraction of a second
		return
	}
	if text[0] == '+' {
		t.plus++
	} else if !n.negative {
		t.unsigned++
	}
	if n.isPadded(text) {
		t.wholeDigits[min(maxWidth, n.whole)]++
	}
}

// commonest returns the index of the greatest count.
func commonest(counts []int) int { return slices.Index(counts, slices.Max(counts)) }

func (t *styleTally) style() Style {
	s := t.Style
	if t.cells == 0 {
		s.Decimals = maxDecimals
		return s
	}
	if s.Scientific = 10*t.exponents > 9*t.cells; s.Scientific {
		s.Decimals = t.mantissaDecimals
	}
	var spelled [maxDecimals + 1]int // the cells that each MinDecimals gives back
	for least := range spelled {
		spelled[least] = t.withDecimals[least]
		for more := least + 1; more <= maxDecimals; more++ {
			spelled[least] += t.withDecimals[more] - t.withZero[more]
		}
		if spelled[least] >= spelled[s.MinDecimals] {
			s.MinDecimals = least
		}
	}
	s.Decimals = max(s.Decimals, s.MinDecimals)
	s.Quoted, s.Plus = 2*t.quoted > t.cells, t.plus > t.unsigned
	if digits := commonest(t.exponentDigits[:]); digits != 2 {
		s.ExponentDigits = digits
	}
	if digits := commonest(t.wholeDigits[:]); 10*t.wholeDigits[digits] >= t.cells {
		s.WholeDigits = digits
	}
	s.Margin = commonest(t.margins[:])
	if width := commonest(t.widths[:]); 10*t.widths[width] >= t.cells {
		s.Width = width
	}
	return s
}

// timeStyle is style for times, whose fractions may be whole or absent.
func (t *styleTally) timeStyle() Style {
	s := t.style()
	if t.withDecimals[0] > 0 && s.Decimals >= 3 && t.withDecimals[0]+t.withDecimals[s.Decimals] == t.cells {
		s.MinDecimals, s.AllOrNone = 0, true
	}
	return s
}
