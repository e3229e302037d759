package signalfile

import "github.com/nutc/nutc/internal/signalfile/csvfile"

// CSVOptions settle what a table leaves open. In each, the zero value means that
// the reader works it out.
type CSVOptions struct {
	// Delimiter is comma, semicolon, tab, space, pipe or the character itself,
	// or none for a single column.
	Delimiter string
	// Decimal is point or comma.
	Decimal string
	// Charset is a name such as windows-1250, shift_jis or utf-16le.
	Charset string
	// DataLine is the line of the first row of numbers, counted from 1.
	DataLine int
	// TimeColumn is a column's name or number, or none.
	TimeColumn string
	// TimeUnit is the unit of a numeric time column: ns, us, ms, s, min, h or d.
	TimeUnit string
	// DateOrder is dmy, mdy or ymd.
	DateOrder string
	// SkipColumns are the names or numbers of columns to leave out.
	SkipColumns []string
	// ExactColumns are the names or numbers of columns to keep exactly under every
	// target, besides those that are plainly not measurements. With none among
	// them, no others are. It applies to the channels of EDF and BDF too.
	ExactColumns []string
	// Missing are further spellings of a missing sample, such as -9999.
	Missing []string
	// BlankRows is missing, to read blank lines and rows of empty cells as missing
	// samples, or skip, to read no samples from them. They come back either way.
	BlankRows string
	// BadRows is skip, to leave out the rows that have words among the numbers or
	// the wrong number of cells. By default they are kept, and each word is a
	// missing sample with a note. With missing, PlainCSV leaves those cells empty.
	BadRows string
	// RoundNumbers reads a column of whole numbers that are too long for a float64
	// as samples, and not as text.
	RoundNumbers bool
}

// internal converts the options, which needs both types to have the same fields.
func (o *CSVOptions) internal() *csvfile.Options { return (*csvfile.Options)(o) }
