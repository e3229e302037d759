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

// A guard takes the formulas out of a table's text. It is given whole lines, as they
// are to be written, since pieces that are harmless alone can join into a formula.
type guard struct {
	delimiter byte
	units     []string // that follow the numbers of some columns
	// openQuote says that some line has left one, so later quotes may hide nothing.
	openQuote bool
	cells     [][]byte
}

func newGuard(l *Layout) *guard {
	g := &guard{delimiter: l.Delimiter}
	for i := range l.Columns {
		if unit := l.Columns[i].Unit; unit != "" && !slices.Contains(g.units, unit) {
			g.units = append(g.units, unit)
		}
	}
	return g
}

// header guards a line above the rows.
func (g *guard) header(line []byte) []byte {
	return g.line(line, func(cell []byte) bool { return isNumber(bare(cell)) })
}

// comments guards lines among the rows that are not rows.
func (g *guard) comments(text []byte) []byte {
	g.watchQuotes(text)
	return g.lines(text, func(cell []byte) bool { return isHarmless(bare(cell)) })
}

// row guards a row. A program that splits it at another delimiter sees cells such as
// -5,idle. Only their first part is judged, so that a negative sample stays a number.
func (g *guard) row(text []byte) []byte {
	if g.watchQuotes(text); !g.mayHoldFormula(text) {
		return text
	}
	return g.lines(text, func(cell []byte) bool {
		parts := split(nil, cell, g.delimiter)
		return len(parts) == 0 || g.isSample(bytes.TrimSuffix(bare(parts[0]), []byte(`"`)))
	})
}

// isSample is isHarmless for a cell that may end in a unit.
func (g *guard) isSample(cell []byte) bool {
	return isHarmless(cell) || slices.ContainsFunc(g.units, func(unit string) bool { return isHarmless(bytes.TrimSuffix(cell, []byte(unit))) })
}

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

func (g *guard) watchQuotes(text []byte) {
	if g.openQuote || bytes.IndexByte(text, '"') < 0 {
		return
	}
	g.cells = splitStrictly(split(g.cells[:0], text, g.delimiter), text, g.delimiter)
	g.openQuote = leavesQuoteOpen(text) || slices.ContainsFunc(g.cells, func(cell []byte) bool {
		return len(cell) > 0 && cell[0] == '"' && closingQuote(cell[1:]) < 0
	})
}

// mayHoldFormula is a quick test that passes most rows, such as 0,-1.5,probe-7.
func (g *guard) mayHoldFormula(row []byte) bool {
	for i, c := range row {
		if c != '-' && c != '+' && c != '=' && c != '@' || i > 0 && (isDigit(row[i-1]) || row[i-1]|0x20 >= 'a' && row[i-1]|0x20 <= 'z') {
			continue
		}
		cell, _, _ := bytes.Cut(row[i:], []byte{g.delimiter})
		if !isNumber(bytes.TrimRight(cell, "\r\n")) || bytes.IndexByte(row[:i], '"') >= 0 {
			return true
		}
	}
	return false
}

// lines guards each line of a text, and leaves alone the cells that pass a test. A line
// break in quotes is taken both ways, since not every program sees the quotes.
func (g *guard) lines(text []byte, passes func(cell []byte) bool) []byte {
	if g.openQuote {
		return g.everySign(text)
	}
	outsideQuotes := func(text []byte) int { end, _ := lineEnd(text); return end }
	anywhere := func(text []byte) int { return bytes.IndexAny(text, "\r\n") }
	for _, endOfLine := range []func([]byte) int{outsideQuotes, anywhere} {
		var safe []byte
		for end := endOfLine(text); end >= 0; end = endOfLine(text) {
			safe, text = append(append(safe, g.line(text[:end], passes)...), text[end]), text[end+1:]
		}
		text = slices.Concat(safe, g.line(text, passes))
	}
	return text
}

// everySign guards every word that starts with a sign, unless its cell is a sample.
func (g *guard) everySign(text []byte) (safe []byte) {
	for i, cell := range bytes.Split(text, []byte{g.delimiter}) {
		if !g.isSample(bare(cell)) {
			cell = anyFormula().ReplaceAll(cell, []byte("${1}'${2}"))
		}
		if i > 0 {
			safe = append(safe, g.delimiter)
		}
		safe = append(safe, cell...)
	}
	return safe
}

func (g *guard) line(text []byte, passes func(cell []byte) bool) []byte {
	if !slices.ContainsFunc(split(nil, text, g.delimiter), func(cell []byte) bool { return len(cell) > 0 && !passes(cell) }) {
		return text
	}
	// A spreadsheet splits by its own locale's delimiter, whatever the file's is.
	for _, delimiter := range []byte{g.delimiter, ',', ';', '\t'} {
		if text = defuse(text, split(nil, text, delimiter), passes); delimiter != ' ' {
			text = defuse(text, splitStrictly(nil, text, delimiter), passes)
		}
	}
	return text
}

// defuse puts an apostrophe before each of a text's cells that starts like a formula.
func defuse(text []byte, cells [][]byte, passes func(cell []byte) bool) (safe []byte) {
	done := 0
	for _, cell := range cells {
		content := bytes.TrimLeft(cell, "\" \t\r\n"+byteOrderMark)
		if len(content) > 0 && strings.IndexByte(formulaStarts, content[0]) >= 0 && !passes(cell) && len(bytes.Trim(content, `-" `)) > 0 {
			sign := endOf(cell, text) - len(content)
			safe, done = append(append(safe, text[done:sign]...), '\''), sign
		}
	}
	if safe == nil {
		return text
	}
	return append(safe, text[done:]...)
}
