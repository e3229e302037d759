package csvfile

import (
	"bytes"
	"math"
	"slices"
	"strconv"
)

// A Style is the way that a column's numbers are spelled.
type Style struct {
	// MinDecimals are always written, and more only if a value needs them.
	MinDecimals int
	// Decimals is the most that were seen. Estimates are rounded to it.
	Decimals int
	// Exponent is 'e' or 'E' if any cell had one, and Scientific says that all did.
	Exponent   byte
	Scientific bool
	// Expanded numbers go on past the digits that identify them, not with zeros.
	Expanded bool
	// AllOrNone gives Decimals to any value that is not whole, as Python gives times.
	AllOrNone bool
	Quoted    bool

	// Plus puts a sign before numbers that are not negative.
	Plus bool
	// WholeDigits and ExponentDigits, unless they are 0, are made up with leading zeros.
	WholeDigits, ExponentDigits int
	// Unit follows each number.
	Unit string
	// Margin spaces follow the cell, and its Width is made up with more in front.
	Margin, Width int
}

// These bound a Style. A value that needs more still gets it.
const (
	maxDecimals = 40
	maxWidth    = 64
)

// isBare reports whether a cell is what appendNumber gives, and no more.
func (s *Style) isBare() bool {
	return !s.Quoted && !s.Plus && s.WholeDigits|s.ExponentDigits|s.Margin|s.Width == 0 && s.Unit == ""
}

// pad gives the number from start on its sign and leading zeros.
func (s *Style) pad(dst []byte, start int) []byte {
	if s.Plus && dst[start] != '-' {
		dst = slices.Insert(dst, start, '+')
	}
	if dst[start] == '-' || dst[start] == '+' {
		start++
	}
	if letter := bytes.IndexAny(dst[start:], "eE"); letter >= 0 && s.ExponentDigits > 0 {
		at := start + letter + len("e+")
		if dst[at] == '0' {
			dst = slices.Delete(dst, at, at+1)
		}
		dst = insertMany(dst, at, '0', s.ExponentDigits-(len(dst)-at))
	}
	whole := len(dst[start:]) - len(bytes.TrimLeft(dst[start:], "0123456789"))
	if whole == 0 { // infinity
		return dst
	}
	return insertMany(dst, start, '0', s.WholeDigits-whole)
}

// align gives the cell from start on its margin and its width.
func (s *Style) align(dst []byte, start int) []byte {
	dst = insertMany(dst, len(dst), ' ', s.Margin)
	return insertMany(dst, start, ' ', s.Width-(len(dst)-start))
}

func insertMany(dst []byte, at int, c byte, n int) []byte {
	for range n {
		dst = slices.Insert(dst, at, c)
	}
	return dst
}

// Round returns v with no more than the style's decimals.
func (s *Style) Round(v float64) float64 {
	form := byte('f')
	if s.Scientific {
		form = 'e'
	}
	var text [64]byte
	rounded, err := strconv.ParseFloat(string(strconv.AppendFloat(text[:0], v, form, s.Decimals, 64)), 64)
	switch {
	case err != nil:
		return v
	case rounded == 0:
		return 0 // never −0
	}
	return rounded
}

// appendNumber spells v, with a decimal point, so that it reads back exactly.
func (s *Style) appendNumber(dst []byte, v float64) []byte {
	start, size := len(dst), math.Abs(v)
	form := byte('f')
	switch {
	case math.IsInf(v, 0):
		return append(dst, map[bool]string{true: "inf", false: "-inf"}[v > 0]...)
	case s.Scientific, size != 0 && s.Exponent != 0 && (size < 1e-4 || size >= 1e16):
		form = s.Exponent
	case size != 0 && (size < 1e-21 || size >= 1e21):
		form = 'e'
	case s.Decimals <= safeDigits:
		scale := powersOfTen[s.Decimals]
		if steps := math.RoundToEven(size * scale); steps < 1e15 && steps/scale == size {
			return s.appendSteps(dst, math.Signbit(v), uint64(steps))
		}
	}
	dst = strconv.AppendFloat(dst, v, form, -1, 64)
	end := len(dst)
	if form != 'f' {
		end = start + bytes.IndexByte(dst[start:], form)
	}
	decimals := 0
	if point := bytes.IndexByte(dst[start:end], '.'); point >= 0 {
		decimals = end - (start + point + 1)
	}
	switch {
	case decimals >= s.MinDecimals:
		return dst
	case s.Expanded:
		return strconv.AppendFloat(dst[:start], v, form, s.MinDecimals, 64)
	}
	var kept [8]byte
	exponent := append(kept[:0], dst[end:]...)
	if dst = dst[:end]; decimals == 0 {
		dst = append(dst, '.')
	}
	return append(append(dst, zeros[:s.MinDecimals-decimals]...), exponent...)
}

const zeros = "0000000000000000000000000000000000000000"

// appendSteps spells steps × 10^−Decimals.
func (s *Style) appendSteps(dst []byte, negative bool, steps uint64) []byte {
	decimals := s.Decimals
	for decimals > s.MinDecimals && steps%10 == 0 {
		steps, decimals = steps/10, decimals-1
	}
	var text [24]byte
	at := len(text)
	for place := -decimals; steps > 0 || place <= 0; place++ {
		if place == 0 && decimals > 0 {
			at--
			text[at] = '.'
		}
		at--
		text[at], steps = byte('0'+steps%10), steps/10
	}
	if negative {
		dst = append(dst, '-')
	}
	return append(dst, text[at:]...)
}
