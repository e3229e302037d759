package csvfile

import (
	"fmt"
	"slices"
	"strings"
)

// A Layout is how a table is usually spelled. With the samples and their notes,
// it gives back every byte.
type Layout struct {
	// Charset is that of the text, or "" for UTF-8 or else Windows-1252.
	Charset string
	BOM     bool
	LineEnd string

	Delimiter    byte
	Spaced       bool // a space follows each delimiter
	Trailing     bool // a delimiter ends each row
	DecimalComma bool
	// Missing is the spelling of a missing sample in a column that has none of its own.
	Missing string

	// Preamble is the lines above the rows, as they were written.
	Preamble []string
	// PreambleEnds has their line ends, unless each is LineEnd.
	PreambleEnds []string
	// NamesLine is the one of them that names the columns, from 1, or 0.
	NamesLine int
	// RowNames says that the names start with the second column, as R writes them.
	RowNames bool

	// Columns are in the order of a row.
	Columns []Column
	// Time is the time column's place among them, from 1, or 0 if there is none.
	Time int
	// TimeUnit is the unit of a numeric time column, such as ms, or "" for seconds.
	TimeUnit string

	// source is the layout whose notes this one is given, if it is a respelling.
	source  *Layout
	isPlain bool
}

// A Column is a channel of samples, or else text that travels in notes.
type Column struct {
	Style
	Text bool
	// Series says that the column's cell is part of the name of its row's series.
	Series bool
	// Gap is the note that a missing sample has if it is given none.
	Gap string

	// Origin is added to the samples.
	Origin int64
	// Clock spells times that are not plain numbers. They count seconds, in Zone.
	Clock pattern
	Zone  string
	// FractionMark stands before the fraction of a second, if a point does not.
	FractionMark byte
	// OrderGuessed says that nothing showed which is the day and which the month.
	OrderGuessed bool
}

// isTime reports whether the column's samples are times since its origin.
func (c *Column) isTime() bool { return c.Clock != "" || c.Origin != 0 }

// cells returns the number of cells that the column takes: a date and its time may take two.
func (c *Column) cells() int { return 1 + strings.Count(string(c.Clock), string(cellBreak)) }

// NewLayout returns the plainest layout with these channels, of which the first
// may be the time.
func NewLayout(names []string, timed bool) *Layout {
	l := &Layout{LineEnd: "\n", Delimiter: ',', Columns: make([]Column, len(names))}
	for i := range l.Columns {
		l.Columns[i].Decimals = maxDecimals
	}
	if timed {
		l.Time = 1
	}
	l.setNames(names)
	return l
}

func (l *Layout) setNames(names []string) {
	cells := make([]string, len(names))
	for i, name := range names {
		cells[i] = l.quoted(name)
	}
	l.Preamble, l.NamesLine = []string{strings.Join(cells, ",")}, 1
}

// quoted puts text in quotes if it would not be one cell without them.
func (l *Layout) quoted(text string) string {
	if !strings.ContainsAny(text, "\"\r\n"+string(l.Delimiter)) {
		return text
	}
	return `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
}

// Channels returns the index of each channel's column: the time's, and then
// those of the other columns that are not text.
func (l *Layout) Channels() []int {
	var columns []int
	if l.Time != 0 {
		columns = append(columns, l.Time-1)
	}
	for i := range l.Columns {
		if !l.Columns[i].Text && i+1 != l.Time {
			columns = append(columns, i)
		}
	}
	return columns
}

// channelOf is the reverse of Channels. A column of text has −1.
func (l *Layout) channelOf() []int {
	channels := slices.Repeat([]int{-1}, len(l.Columns))
	for channel, i := range l.Channels() {
		channels[i] = channel
	}
	return channels
}

// Names returns a name for each channel. Those that the table does not name are
// time, ch1, ch2 and so on.
func (l *Layout) Names() []string {
	all := l.ColumnNames()
	var names []string
	for _, i := range l.Channels() {
		names = append(names, all[i])
	}
	return names
}

// TextColumns returns the names of the columns, other than the time, that do not hold numbers.
func (l *Layout) TextColumns() (names []string) {
	for i, name := range l.ColumnNames() {
		if c := &l.Columns[i]; c.Text || c.isTime() && i+1 != l.Time {
			names = append(names, name)
		}
	}
	return names
}

// ColumnNames returns a name for each column, those of text too.
func (l *Layout) ColumnNames() []string {
	var cells []string
	if l.RowNames {
		cells = []string{"row"}
	}
	if l.NamesLine != 0 {
		cells = append(cells, headerCells(l.Preamble[l.NamesLine-1], l.Delimiter, l.Charset)...)
	}
	names, channels := make([]string, len(l.Columns)), l.channelOf()
	for i := range names {
		own := min(l.Columns[i].cells(), len(cells))
		names[i], cells = strings.Join(cells[:own], " "), cells[own:]
		if own > 1 {
			names[i] = strings.TrimSpace(names[i])
		}
		switch {
		case names[i] != "":
		case i+1 == l.Time:
			names[i] = "time"
		case l.Columns[i].Text:
			names[i] = fmt.Sprint("column", i+1)
		default:
			names[i] = fmt.Sprint("ch", channels[i]+1-min(l.Time, 1))
		}
	}
	return names
}

func (l *Layout) decimalMark() byte {
	if l.DecimalComma {
		return ','
	}
	return '.'
}
