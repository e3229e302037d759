// Package papers reruns the experiments of the papers that nutc is built on,
// so that anyone can check our results against the published ones.
//
// Each experiment is a function that returns a [Table].
package papers

import (
	"encoding/json"
	"fmt"
	"math"
	"strconv"
	"strings"
	"text/tabwriter"
)

// A Table is the outcome of one experiment. It prints as text with String, and
// as JSON with encoding/json.
type Table struct {
	// Title says what was measured, and on what.
	Title string `json:"title"`
	// Source names the paper and its table or section.
	Source string `json:"source"`
	// Columns names each row's cells, with their units.
	Columns []string `json:"columns"`
	Rows    []Row    `json:"rows"`
	// Note says plainly which figures do not reproduce, and why.
	Note string `json:"note,omitempty"`
}

// A Row is one method or setting, with a cell for each column.
type Row struct {
	Name  string `json:"name"`
	Cells []Cell `json:"cells"`
}

// A Cell is a measured figure beside the published one. NaN stands for a figure
// that does not exist, so the cell for neither is Ours(math.NaN(), 0).
type Cell struct {
	Ours, Theirs float64
	// Decimals is the precision at which Ours is printed as text. Theirs is
	// printed as it was published.
	Decimals int
}

// Beside returns a cell with our figure beside the paper's.
func Beside(ours, theirs float64, decimals int) Cell { return Cell{ours, theirs, decimals} }

// Ours returns a cell for a figure that the paper does not give.
func Ours(ours float64, decimals int) Cell { return Cell{ours, math.NaN(), decimals} }

// Add appends a row.
func (t *Table) Add(name string, cells ...Cell) { t.Rows = append(t.Rows, Row{name, cells}) }

// String gives our figure, then the paper's in brackets.
func (c Cell) String() string {
	text := "-"
	if !math.IsNaN(c.Ours) {
		text = strconv.FormatFloat(c.Ours, 'f', c.Decimals, 64)
	}
	if !math.IsNaN(c.Theirs) {
		text += " (" + strconv.FormatFloat(c.Theirs, 'f', -1, 64) + ")"
	}
	return text
}

// MarshalJSON writes null for a figure that is absent or infinite, which JSON
// has no number for.
func (c Cell) MarshalJSON() ([]byte, error) {
	finite := func(x float64) *float64 {
		if math.IsNaN(x) || math.IsInf(x, 0) {
			return nil
		}
		return &x
	}
	return json.Marshal(struct {
		Ours   *float64 `json:"ours"`
		Theirs *float64 `json:"theirs"`
	}{finite(c.Ours), finite(c.Theirs)})
}

// String lays the table out for a terminal, ending in a newline.
func (t Table) String() string {
	var text strings.Builder
	fmt.Fprintf(&text, "%s\n%s. Published figures are in brackets.\n\n", t.Title, t.Source)
	grid := tabwriter.NewWriter(&text, 0, 0, 3, ' ', 0)
	fmt.Fprintf(grid, "\t%s\n", strings.Join(t.Columns, "\t"))
	for _, row := range t.Rows {
		fmt.Fprint(grid, row.Name)
		for _, cell := range row.Cells {
			fmt.Fprintf(grid, "\t%s", cell)
		}
		fmt.Fprintln(grid)
	}
	_ = grid.Flush() // a strings.Builder never fails
	if t.Note != "" {
		fmt.Fprintf(&text, "\n%s\n", wrap(t.Note, 100))
	}
	return text.String()
}

// wrap breaks a paragraph into lines of at most width characters.
func wrap(paragraph string, width int) string {
	var lines []string
	for word := range strings.FieldsSeq(paragraph) {
		if last := len(lines) - 1; last >= 0 && len([]rune(lines[last]+" "+word)) <= width {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return strings.Join(lines, "\n")
}
