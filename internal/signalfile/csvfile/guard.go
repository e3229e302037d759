package csvfile

import (
	"bytes"
	"slices"
	"strings"
)

// A spreadsheet runs a cell that starts with one of these as a formula. The
// guard against that is an apostrophe in front.
const formulaStarts = "=+-@"

var (
	signedFigures = expression(`^[-+][\d.,:' \x{a0}\x{202f}]*(?:[eEdD][-+]?\d+)?%?$`)
	anyFormula    = expression(`(^|[\s,;|"])([-+=@])`)
)

// isHarmless reports whether a cell among the rows has a sign and nothing that
// could be run: -1,021.7, +01:00, -5%, -inf or ->.
func isHarmless(cell []byte) bool {
	_, isSpecial := special(cell)
	return isSpecial || isNumber(cell) || signedFigures().Match(cell) || len(bytes.Trim(cell, "-+=> ")) == 0
}

func isNumber(cell []byte) bool {
	var n number
	return n.scan(cell)
}

// guardNote returns text from a note, with no formula in it. A spreadsheet that
// splits at another delimiter may not see the quotes, so each line stands alone.
func guardNote(text []byte, delimiter byte, trustsQuotes bool) []byte {
	if !trustsQuotes {
		return anyFormula().ReplaceAll(text, []byte("${1}'${2}"))
	}
	var safe []byte
	for {
		end := bytes.IndexAny(text, "\r\n")
		if end < 0 {
			return append(safe, guardLine(text, delimiter, isHarmless)...)
		}
		safe, text = append(append(safe, guardLine(text[:end], delimiter, isHarmless)...), text[end]), text[end+1:]
	}
}

// mayHoldFormula is a quick test that passes most text, such as probe-7.
func mayHoldFormula(text []byte) bool {
	for i, c := range text {
		if c <= '@' && strings.IndexByte(formulaStarts, c) >= 0 && (i == 0 || !isDigit(text[i-1]) && (text[i-1]|0x20 < 'a' || text[i-1]|0x20 > 'z')) {
			return true
		}
	}
	return false
}

// guardLine returns a line with no formula in it. It leaves alone the cells that pass a test.
func guardLine(text []byte, delimiter byte, passes func(cell []byte) bool) []byte {
	if !slices.ContainsFunc(split(nil, text, delimiter), func(cell []byte) bool { return len(cell) > 0 && !passes(bytes.TrimSpace(cell)) }) {
		return text
	}
	// A spreadsheet splits by its own locale's delimiter, whatever the file's is.
	for _, delimiter := range []byte{delimiter, ',', ';', '\t'} {
		text = defuse(text, delimiter, passes)
	}
	return text
}

// defuse puts an apostrophe before each cell that starts like a formula.
func defuse(text []byte, delimiter byte, passes func(cell []byte) bool) []byte {
	cells, changed := split(nil, text, delimiter), false
	for i, cell := range cells {
		content := bytes.TrimLeft(cell, "\" \t\r\n"+byteOrderMark)
		if len(content) > 0 && strings.IndexByte(formulaStarts, content[0]) >= 0 &&
			!passes(bare(cell)) && len(bytes.Trim(content, `-" `)) > 0 {
			cells[i], changed = slices.Concat(cell[:len(cell)-len(content)], []byte("'"), content), true
		}
	}
	if !changed {
		return text
	}
	if delimiter == ' ' && isSpace(text[0]) { // the spaces part this cell from the one before
		cells[0] = append([]byte{' '}, cells[0]...)
	}
	return bytes.Join(cells, []byte{delimiter})
}
