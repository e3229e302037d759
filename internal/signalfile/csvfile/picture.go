package csvfile

import (
	"bytes"
	"math"
	"strconv"
	"strings"
)

// A picture is a number's spelling without its value, as in a spreadsheet's
// formats. Each digit before the decimal mark is a 0, except that a first one
// that is not zero is a 1. Each digit after the mark is a 9. The sign, the
// exponent and all else stay: "+1,021.70" has the picture "+1,000.99".
//
// A column has few pictures however many values it has, so they cost little.

// appendPicture appends the picture of a cell that has so many decimals.
func appendPicture(dst, cell []byte, decimals int) []byte {
	start := len(dst)
	dst = append(dst, cell...)
	from, to, _ := mantissaOf(string(cell))
	for i := to - 1; i >= from; i-- {
		switch digit := &dst[start+i]; {
		case !isDigit(*digit):
		case decimals > 0:
			*digit, decimals = '9', decimals-1
		case i == from && *digit != '0':
			*digit = '1'
		default:
			*digit = '0'
		}
	}
	return dst
}

// mantissaOf returns the span from the first digit to the last one before any exponent, and the exponent.
func mantissaOf(text string) (from, to, exponent int) {
	from = max(0, strings.IndexAny(text, "0123456789"))
	for to = from; to < len(text) && (text[to]|0x20 < 'a' || text[to]|0x20 > 'z'); {
		to++
	}
	if to < len(text) && strings.IndexByte("eEdD", text[to]) >= 0 {
		power, negative := strings.CutPrefix(strings.TrimPrefix(text[to+1:], "+"), "-")
		if exponent, _ = digitsAt([]byte(power), 4); negative {
			exponent = -exponent
		}
	}
	return from, to, exponent
}

// fillPicture spells v by a picture, unless that has no place for its sign or one of its digits.
func fillPicture(dst []byte, picture string, v float64) ([]byte, bool) {
	from, to, exponent := mantissaOf(picture)
	if negative := strings.ContainsAny(picture[:from], "-\u2212"); negative != math.Signbit(v) || math.IsInf(v, 0) {
		return dst, false
	}
	var text, kept [32]byte
	mantissa, power, _ := bytes.Cut(strconv.AppendFloat(text[:0], math.Abs(v), 'e', -1, 64), []byte("e"))
	digits := significantDigits(kept[:0], mantissa)
	first, _ := strconv.Atoi(string(power)) // it is well formed
	zeros := first - len(digits) + 1 - exponent + strings.Count(picture[from:to], "9")
	if zeros < 0 && v != 0 {
		return dst, false
	}
	filled := append(dst, picture...) //nolint:gocritic // dst is returned as it was on failure
	for i := to - 1; i >= from; i-- {
		if !isDigit(picture[i]) {
			continue
		}
		digit := byte('0')
		if zeros--; zeros < 0 && len(digits) > 0 {
			digit, digits = digits[len(digits)-1], digits[:len(digits)-1]
		}
		if filled[len(dst)+i] = digit; picture[i] == '1' && digit == '0' {
			return dst, false
		}
	}
	if len(digits) > 0 || from == to || !isDigit(picture[from]) {
		return dst, false
	}
	return filled, true
}

func isDigit(c byte) bool { return c-'0' <= 9 }
