package csvfile

import (
	"bytes"
	"math"
	"strconv"
	"strings"
)

// A number is a cell's digits, as they were written.
type number struct {
	negative bool
	mantissa uint64 // the first 19 significant digits
	digits   int    // significant ones, trailing zeros among them
	whole    int    // digits before the mark
	decimals int    // digits after it
	power    int    // the value is all the digits × 10^power
	mark     byte   // '.', ',' or 0
	exponent byte   // the letter, or 0
}

// safeDigits is the most digits that always survive in a float64.
const safeDigits = 15

var powersOfTen = [...]float64{
	1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11,
	1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
}

// scan reads a number with either decimal mark and no thousands separators.
func (n *number) scan(cell []byte) bool {
	*n = number{}
	if len(cell) > 0 && (cell[0] == '-' || cell[0] == '+') {
		n.negative, cell = cell[0] == '-', cell[1:]
	}
	var mantissa uint64
	digits, seen, whole := 0, 0, 0
	for i, c := range cell {
		switch {
		case c-'0' <= 9:
			if digits < 19 {
				mantissa = 10*mantissa + uint64(c-'0')
			}
			if seen++; mantissa != 0 {
				digits++
			}
			continue
		case (c == '.' || c == ',') && n.mark == 0:
			n.mark, whole = c, seen
			continue
		case c|0x20 != 'e' && c|0x20 != 'd': // Fortran writes 1.0D+03
			return false
		}
		power, err := strconv.ParseInt(string(cell[i+1:]), 10, 16)
		if err != nil || c|0x20 == 'd' && n.mark == 0 {
			return false
		}
		n.exponent, n.power = 'E'|c&0x20, int(power)
		break
	}
	if n.mark != 0 {
		n.decimals = seen - whole
	}
	n.whole = seen - n.decimals
	n.mantissa, n.digits, n.power = mantissa, digits, n.power-n.decimals
	return seen > 0
}

// isPadded reports whether n, which was scanned from cell, has leading zeros.
func (n *number) isPadded(cell []byte) bool {
	return n.whole > 1 && (cell[0] == '0' || !isDigit(cell[0]) && cell[1] == '0')
}

// A fit says how well a float64 holds a number.
type fit int

const (
	shortest fit = iota // the number is the float's shortest spelling
	expanded            // it is the float printed with more digits, as by %.18e
	inexact             // the float would not give it back
)

// float returns the float64 nearest to n, which was scanned from cell.
func (n *number) float(cell []byte) (float64, fit) {
	if n.digits <= safeDigits && -len(powersOfTen) < n.power && n.power < len(powersOfTen) {
		// Both operands are exact, so the one rounding is the right one.
		v := float64(int64(n.mantissa))
		if n.power < 0 {
			v /= powersOfTen[-n.power]
		} else {
			v *= powersOfTen[n.power]
		}
		if n.negative {
			v = -v
		}
		return v, shortest
	}
	var text, again [48]byte
	digits := significantDigits(text[:0], cell)
	v, err := strconv.ParseFloat("0"+string(digits)+"e"+strconv.Itoa(n.power+n.digits-len(digits)), 64)
	gives := func(precision int) bool {
		return bytes.Equal(digits, significantDigits(again[:0], strconv.AppendFloat(again[:0], v, 'e', precision, 64)))
	}
	how := inexact
	switch {
	case err != nil:
	case gives(-1):
		how = shortest
	case (n.mark != 0 || n.exponent != 0) && gives(n.digits-1):
		how = expanded
	}
	if n.negative {
		v = -v
	}
	return v, how
}

// significantDigits appends a number's digits, less the zeros at either end.
func significantDigits(dst, text []byte) []byte {
	for _, c := range text {
		if c > '9' {
			break
		}
		if c > '0' || c == '0' && len(dst) > 0 {
			dst = append(dst, c)
		}
	}
	return bytes.TrimRight(dst, "0")
}

// typography is what spreadsheets put in place of a minus sign, and between thousands.
var typography = strings.NewReplacer("\u2212", "-", "\u00a0", " ", "\u202f", " ", "\u2009", " ", "\u2019", " ", "'", " ", "\xa0", " ")

var thousands = expression(`^[-+]?[1-9]\d{0,2}(?:(,\d{3})+(?:\.\d*)?|(\.\d{3})+(?:,\d*)?|( \d{3})+(?:[.,]\d*)?)$`)

// readings returns the ways to read a cell as a number: plain, with any mark as
// the decimal one, and ungrouped, with its thousands separators taken out. Only
// the likes of 1,234 have both. mark is the decimal mark of the second reading,
// or of the first if that is the only one.
func readings(cell []byte) (plain, ungrouped []byte, mark byte) {
	var n number
	if !n.scan(cell) {
		cell = []byte(typography.Replace(string(bytes.TrimPrefix(cell, []byte("'")))))
		if len(cell) > 1 && (cell[0] == '+' || cell[0] == '-') { // some loggers keep the sign in a place of its own
			cell = append(cell[:1], bytes.TrimLeft(cell[1:], " ")...)
		}
	}
	if n.scan(cell) {
		if plain, mark = cell, n.mark; n.decimals != 3 {
			return plain, nil, mark
		}
	}
	switch match := thousands().FindSubmatch(cell); {
	case match == nil:
	case match[1] != nil:
		ungrouped, mark = bytes.ReplaceAll(cell, []byte(","), nil), '.'
	case match[2] != nil:
		ungrouped, mark = bytes.ReplaceAll(cell, []byte("."), nil), ','
	default:
		ungrouped = bytes.ReplaceAll(cell, []byte(" "), nil)
		n.scan(ungrouped)
		mark = n.mark
	}
	return plain, ungrouped, mark
}

// special returns the value of a cell that stands for one without digits.
func special(cell []byte) (float64, bool) {
	if len(cell) > len("-nan(ind)") {
		return 0, false
	}
	switch strings.ToLower(string(cell)) {
	case "", "nan", "-nan", "+nan", "na", "n/a", "#n/a", "#nv", "<na>", "nat", "null", "none", "-", "--", "---", "\u2013", "\u2014", "?",
		`\n`, "-nan(ind)", "1.#qnan", "-1.#ind", "missing":
		return math.NaN(), true
	case "inf", "+inf", "infinity", "+infinity":
		return math.Inf(1), true
	case "-inf", "-infinity":
		return math.Inf(-1), true
	}
	return 0, false
}
