package csvfile

import (
	"bytes"
	"slices"
)

var delimiterHint = expression(`^"?sep=([,;\t|])"?[,;\t]*$`) // Excel's

// A delimiterScore is how well a delimiter splits some lines.
type delimiterScore struct {
	lines   int     // that it splits, and finds a value in
	covered int     // bytes of the values
	share   float64 // of each line's cells that are not text, summed
	commas  int     // lines in which it leaves a comma inside a word
}

func (s *survey) score(sample []line, delimiter byte) (p delimiterScore) {
	for _, l := range sample {
		r := s.splitRow(l, delimiter)
		if r.values == 0 || len(r.cells) == 1 && delimiter != noDelimiter {
			continue
		}
		if delimiter == noDelimiter && r.kinds[0] == numberCell && bytes.ContainsAny(bare(l.text), " ,") && l.text[0] != '"' {
			continue // 512 498 is two numbers, and isOneColumn judges 512,498
		}
		p.lines++
		p.share += 1 - float64(count(r.kinds, textCell))/float64(len(r.cells))
		hasComma := false
		for i, cell := range r.cells {
			if r.kinds[i] != textCell {
				p.covered += len(bare(cell))
			}
			hasComma = hasComma || r.kinds[i] == textCell && cell[0] != '"' && bytes.Contains(cell, []byte(","))
		}
		if hasComma {
			p.commas++
		}
	}
	return p
}

// findDelimiter judges by the last lines that have digits, which are past any title.
func (s *survey) findDelimiter(head []line) byte {
	if s.Delimiter != "" {
		return delimiters[s.Delimiter]
	}
	if hint := delimiterHint().FindSubmatch(head[0].text); hint != nil {
		return hint[1][0]
	}
	var sample []line
	for _, l := range slices.Backward(head) {
		if len(sample) < 32 && bytes.ContainsAny(l.text, "0123456789") && !isComment(l.text) {
			sample = append(sample, l)
		}
	}
	comma := s.score(sample, ',')
	best, bestShare := byte(','), 0.0
	for _, delimiter := range []byte{'\t', ';', '|', ',', noDelimiter, ' '} {
		p := s.score(sample, delimiter)
		switch isPunctuation := bytes.IndexByte([]byte("\t;|"), delimiter) >= 0; {
		case delimiter != ',' && 2*p.commas > len(sample) && 2*comma.lines > len(sample) && (delimiter == ' ' || comma.covered > p.covered):
			// It only splits the text in some cell.
		case isPunctuation && 2*p.lines > len(sample): // these are never part of a value, so they need not compete
			return delimiter
		case p.share > bestShare && (best != ',' || 2*comma.lines <= len(sample) || 2*p.lines > len(sample)):
			best, bestShare = delimiter, p.share
		}
	}
	return best
}

var notIntegers = expression(`^-0,|,0\d`)

// isOneColumn decides between two columns of integers and one with a decimal comma.
func (s *survey) isOneColumn() bool {
	if len(s.kinds) != 2 || decimalMarks[s.Decimal] == '.' {
		return false
	}
	telling := decimalMarks[s.Decimal] == ','
	for _, r := range s.body {
		if s.kindOf(r.text) != numberCell {
			return false
		}
		telling = telling || notIntegers().Match(r.text)
	}
	above := 0
	for _, r := range s.rows[:s.start] {
		if count(r.kinds, textCell) > 0 {
			above = len(r.cells)
		}
	}
	switch first := s.body[0]; {
	case above == 2:
		return false
	case telling:
		return true
	case above == 1:
		s.warnf("line %d, column 1: %q is taken as one number; CSVOptions.Delimiter comma reads two", first.number, first.text)
		return true
	default:
		s.warnf("line %d, column 1: %q is taken as two numbers; CSVOptions.Delimiter none reads one", first.number, first.text)
		return false
	}
}
