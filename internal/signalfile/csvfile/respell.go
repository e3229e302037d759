package csvfile

import (
	"bytes"
	"cmp"
	"slices"
	"strings"
)

// Plain returns the same table as any program reads it: UTF-8, commas, decimal
// points, ISO 8601 dates, empty cells for missing samples, and one header line.
func (l *Layout) Plain() *Layout {
	plain := &Layout{LineEnd: "\n", Delimiter: ',', Columns: slices.Clone(l.Columns), Time: l.Time, source: l, isPlain: true}
	for i := range plain.Columns {
		c := &plain.Columns[i]
		c.Quoted, c.Plus, c.Margin, c.Width, c.ExponentDigits, c.Unit = false, false, 0, 0, 0, ""
		c.Clock, c.FractionMark, c.Zone = c.plainClock(), 0, plainZone(c.Zone)
		c.Gap = plain.respellCell(i, c.Gap)
	}
	names := l.ColumnNames()
	for i, c := range l.Columns {
		if c.Unit != "" {
			names[i] += " (" + strings.TrimSpace(c.Unit) + ")"
		}
	}
	plain.setNames(names)
	return plain
}

// plainClock returns ISO 8601, unless that would claim more than the table says.
func (c *Column) plainClock() pattern {
	if !c.Clock.has("Yy") || c.OrderGuessed {
		return pattern(strings.ReplaceAll(string(c.Clock), string(cellBreak), " "))
	}
	iso := pattern("Y-M-D")
	if c.Clock.has("HhNn") {
		iso += "TH:N:S"
	}
	if c.Zone != "" {
		iso += "Z"
	}
	return iso
}

// WithDelimiter returns the same table with another delimiter.
func (l *Layout) WithDelimiter(delimiter byte) *Layout {
	other := *l
	other.Delimiter, other.Spaced, other.source = delimiter, false, cmp.Or(l.source, l)
	other.Preamble, other.Columns = slices.Clone(l.Preamble), slices.Clone(l.Columns)
	for i := max(0, l.NamesLine-1); l.NamesLine != 0 && i < len(l.Preamble); i++ {
		cells := split(nil, []byte(l.Preamble[i]), l.Delimiter)
		for k, cell := range cells {
			if cells[k] = bytes.TrimSpace(cell); bytes.IndexByte(cells[k], delimiter) >= 0 && cells[k][0] != '"' {
				cells[k] = []byte(other.quoted(string(cells[k])))
			}
		}
		other.Preamble[i] = string(bytes.Join(cells, []byte{delimiter}))
	}
	for i := range other.Columns {
		other.Columns[i].Gap = other.respellCell(i, other.source.Columns[i].Gap)
	}
	return &other
}

// respell turns a row's notes, by key, from the source's spelling into l's. It
// reports whether that leaves out a line with anything in it.
func (l *Layout) respell(row []string, tail string) (leftOut bool) {
	for _, key := range []int{keyBefore, keyAfter} {
		leftOut = leftOut || strings.Trim(row[key], "\r\n\t \x1a"+string(l.source.Delimiter)) != ""
		row[key] = ""
	}
	if width, _ := digitsAt([]byte(row[keyWidth]), 4); width > 0 && l.isPlain {
		for i := width; i < len(l.Columns); i++ {
			if !l.Columns[i].Text {
				row[keyCell+i] = string(noteMissing)
			}
		}
		row[keyWidth] = ""
	}
	if row[keyTail] != tail {
		surplus := strings.TrimPrefix(strings.TrimRight(row[keyTail], "\r\n\x1a"), string(l.source.Delimiter))
		cells := l.respellCells(surplus)
		for len(cells) > 0 && cells[len(cells)-1] == "" {
			cells = cells[:len(cells)-1]
		}
		row[keyTail] = strings.Join(append([]string{""}, cells...), string(l.Delimiter)) + tail
	}
	for i := range l.Columns {
		row[keyCell+i] = l.respellCell(i, row[keyCell+i])
	}
	return leftOut
}

// respellCells returns the cells in some text of the source, each as l has it.
func (l *Layout) respellCells(text string) (cells []string) {
	for _, cell := range split(nil, []byte(text), l.source.Delimiter) {
		content := string(unquoted(cell))
		if l.Charset == "" {
			content = toUTF8(content, l.source.Charset)
		}
		cells = append(cells, l.quoted(content))
	}
	return cells
}

// respellCell keeps what a note of column i says of the value, and drops what it says of the spelling.
func (l *Layout) respellCell(i int, note string) string {
	c := &l.Columns[i]
	switch kind, text := cutNote(note); {
	case note == "":
	case c.Text:
		return strings.Join(l.respellCells(note), " ")
	case kind == noteMissing && l.isPlain:
		if strings.HasPrefix(c.Gap, string(noteWord)) { // or else that would take its place
			return string(noteMissing)
		}
	case kind == noteWord, kind == noteMissing:
		cells := l.respellCells(text)
		if len(cells) != c.cells() {
			cells = append([]string{l.quoted(string(bare([]byte(text))))}, make([]string, c.cells()-1)...)
		}
		return string(kind) + strings.Join(cells, string(l.Delimiter))
	case kind == noteTime:
		d := parseTimeDetail(text)
		if l.isPlain {
			d.zone = plainZone(d.zone)
		}
		return string(timeDetail{zone: d.zone, rest: d.rest}.appendNote(nil))
	case (kind == noteLiteral || kind == notePicture) && c.Clock == "":
		// Leading zeros, and digits beyond a float's, are part of the value.
		var n number
		digits := bytes.TrimSuffix(bare([]byte(text)), []byte(l.source.Columns[i].Unit))
		if n.scan(digits) && (kind == noteLiteral || n.isPadded(digits) || c.WholeDigits > 0) {
			return string(kind) + l.quoted(strings.NewReplacer(",", string(l.decimalMark()), ".", string(l.decimalMark())).Replace(string(digits))+c.Unit)
		}
	}
	return ""
}
