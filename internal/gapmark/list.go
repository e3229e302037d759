package gapmark

import (
	"encoding/csv"
	"math"
	"strconv"
	"strings"

	"github.com/nutc/nutc/codec/repair"
	"github.com/nutc/nutc/internal/cli"
)

// A List is the file of --estimates: a table with a row for each sample that was
// not measured. Without that flag it is nil, and committing or discarding it does
// nothing.
type List struct {
	out   *cli.Output
	table *csv.Writer
	names []string
}

// CreateList starts the list for a signal whose channels have the given names.
func CreateList(path string, replace bool, names []string, inputs ...string) (*List, error) {
	if path == "" {
		return nil, nil
	}
	out, err := cli.Create(path, replace, inputs...)
	if err != nil {
		return nil, err
	}
	l := &List{out: out, table: csv.NewWriter(out)}
	for _, name := range names {
		l.names = append(l.names, asText(name))
	}
	l.write("row", "column", "estimate", "low", "high", "guess")
	return l, nil
}

// asText keeps a spreadsheet from running any part of a name as a formula, even
// one that splits cells at semicolons or tabs.
func asText(name string) string {
	var text strings.Builder
	starts := true
	for _, r := range name {
		if starts && strings.ContainsRune("=+-@", r) {
			text.WriteByte('\'')
		}
		text.WriteRune(r)
		starts = strings.ContainsRune(",;\t\r\n", r) || starts && (r == ' ' || r == '"')
	}
	return text.String()
}

// Add lists one estimate.
func (l *List) Add(e repair.Estimate) {
	l.write(strconv.FormatInt(e.Frame, 10), l.names[e.Channel], number(e.Value), number(e.Low), number(e.High), strconv.FormatBool(e.Guess))
}

func (l *List) write(cells ...string) { _ = l.table.Write(cells) } // Commit reports a failure

func number(x float64) string {
	switch size := math.Abs(x); {
	case math.IsNaN(x):
		return ""
	case size >= 1e21 || size > 0 && size < 1e-9:
		return strconv.FormatFloat(x, 'e', -1, 64)
	}
	return strconv.FormatFloat(x, 'f', -1, 64)
}

// Commit ends the list and gives it its name.
func (l *List) Commit() error {
	if l == nil {
		return nil
	}
	if l.table.Flush(); l.table.Error() != nil {
		return l.table.Error()
	}
	return l.out.Commit()
}

// Discard removes the list, unless it has been committed.
func (l *List) Discard() {
	if l != nil {
		l.out.Discard()
	}
}
