package cli

import (
	"slices"
	"strconv"
	"strings"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/signalfile"
	"github.com/nutc/nutc/internal/table"
)

// FormulaFlag is embedded by every command that may write a table.
type FormulaFlag struct {
	KeepFormulas bool `help:"Write a table's text as it was, even if a spreadsheet would run it as a formula."`
}

// exactColumns names the columns, other than the time, that a lossy target has passed over.
func exactColumns(f codec.Format, s codec.Stats) (names []string) {
	if s.MaxError == 0 || f.Encoding != codec.Table {
		return nil
	}
	for i, name := range signalfile.Names(f) {
		if f.Exact != nil && f.Exact[i] {
			names = append(names, name)
		}
	}
	for _, name := range table.TextColumns(f) {
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

// quoteAll lists names from a file, so that none can pass for a terminal's command.
func quoteAll(names []string) string {
	quoted := make([]string, len(names))
	for i, name := range names {
		quoted[i] = strconv.Quote(name)
	}
	return strings.Join(quoted, ", ")
}
