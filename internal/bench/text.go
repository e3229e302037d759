package bench

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// A table is figures as text, for a terminal or a page.
type table struct {
	Title        string
	Header, Rows [][]string
	// Labels is how many columns hold words. The rest hold numbers.
	Labels int
}

// resultTable has a row for each result that has a mean.
func resultTable(results []Result) table {
	t := table{Labels: 2, Header: [][]string{
		{"", "", "", "bits/", "SNR", "seg. SNR", "", "max", "", "encode", "decode"},
		{"system", "setting", "kbit/s", "sample", "dB", "dB", "ESTOI", "error", "sent", "ns/sample", "ns/sample"},
	}}
	family := ""
	for _, r := range results {
		m := r.Mean
		if m == nil {
			continue
		}
		name, segmental, sent := r.Family, m.SegmentalSNR, "-"
		if name == family {
			name = ""
		}
		if m.MaxError == 0 {
			segmental = m.SNR
		}
		if m.Sent.finite() {
			sent = (100 * m.Sent).Text(0) + "%"
		}
		family = r.Family
		t.Rows = append(t.Rows, []string{
			name, r.Setting, threeDigits(m.Kbps), m.BitsPerSample.Text(2), m.SNR.Text(1), segmental.Text(1),
			m.ESTOI.Text(3), threeDigits(m.MaxError), sent, m.Encode.Text(0), m.Decode.Text(0),
		})
	}
	return t
}

// threeDigits shows at least that many, whatever the unit.
func threeDigits(n Number) string {
	if n >= 100 && n < 1e10 || n == 0 || !n.finite() {
		return n.Text(0)
	}
	return strings.TrimSuffix(fmt.Sprintf("%#.3g", float64(n)), ".")
}

// without returns the table less its last columns.
func (t table) without(columns int) table {
	for _, rows := range [][][]string{t.Header, t.Rows} {
		for i, row := range rows {
			rows[i] = row[:len(row)-columns]
		}
	}
	return t
}

func (t table) String() string {
	rows := slices.Concat(t.Header, t.Rows)
	widths := make([]int, len(rows[0]))
	for _, row := range rows {
		for i, cell := range row {
			widths[i] = max(widths[i], utf8.RuneCountInString(printable(cell)))
		}
	}
	text := printable(t.Title) + "\n\n"
	for _, row := range rows {
		var line string
		for i, cell := range row {
			width := widths[i]
			if i < t.Labels {
				width = -width
			}
			line += fmt.Sprintf("%*s  ", width, printable(cell))
		}
		text += strings.TrimRight(line, " ") + "\n"
	}
	return text
}

// printable keeps a file's name from steering the terminal.
func printable(text string) string {
	if strings.ContainsFunc(text, unicode.IsControl) {
		return strconv.Quote(text)
	}
	return text
}

// ran reports whether a family took any file.
func (r *Report) ran(family string) bool {
	return slices.ContainsFunc(r.Results, func(x Result) bool { return x.Family == family && len(x.Runs) > 0 })
}

// subject says what was measured.
func (r *Report) subject() string {
	var seconds float64
	for _, f := range r.Files {
		seconds += f.Seconds()
	}
	if len(r.Files) == 1 {
		return fmt.Sprintf("%s, %.1f s at %g Hz", r.Files[0].Name, seconds, r.Files[0].Rate)
	}
	return fmt.Sprintf("mean over %d files, %.1f s in all", len(r.Files), seconds)
}

// notes say what the tables leave out.
func (r *Report) notes() (notes []string) {
	for _, f := range r.Files {
		if f.Cut {
			notes = append(notes, fmt.Sprintf("Only the first %.1f s of %s were measured.", f.Seconds(), f.Name))
		}
	}
	var skips []Skip // each is told once, with all the families that share it
	families := map[Skip][]string{}
	for _, result := range r.Results {
		i := slices.IndexFunc(result.Skipped, func(s Skip) bool { return s.Reason != errNotSpeech.Error() })
		if i < 0 {
			continue
		}
		skip := result.Skipped[i]
		if families[skip] == nil {
			skips = append(skips, skip)
		}
		if !slices.Contains(families[skip], result.Family) {
			families[skip] = append(families[skip], result.Family)
		}
	}
	for _, skip := range skips {
		notes = append(notes, fmt.Sprintf("Left out for %s: %s (%s).", skip.File, strings.Join(families[skip], "; "), strings.TrimRight(skip.Reason, ".!")))
	}
	absent := r.Absent
	if len(r.Sensors) > 0 {
		absent = slices.Concat(absent, r.Sensors[0].Absent)
	}
	if len(absent) > 0 {
		notes = append(notes, "Not on the PATH, so not compared: "+strings.Join(absent, ", ")+".")
	}
	if slices.ContainsFunc(r.Results, func(x Result) bool { return x.Mean != nil && x.Mean.ESTOI.finite() }) {
		notes = append(notes, "ESTOI predicts how intelligible speech is, up to 1. It does not measure how pleasant a sound is, and is not meant for music.")
	}
	if r.sections != nil && slices.ContainsFunc(r.Files, func(f File) bool { return f.floatSound }) {
		notes = append(notes, "For sound in floats, an error of 1 is a step of 16-bit PCM.")
	}
	if r.ran(opusFamily) {
		notes = append(notes, "Opus is counted without its container. It aims at the ear, so its SNR says nothing of how it sounds.")
	}
	if r.sections == nil && slices.ContainsFunc([]string{opusFamily, wavpackFamily, flacFamily}, r.ran) {
		notes = append(notes, "The peers' times include starting a process and ours do not. --peers compares speed fairly.")
	}
	return notes
}

// WriteText writes the report as tables for a terminal.
func (r *Report) WriteText(w io.Writer) error {
	var parts []string
	if r.sections != nil {
		for _, t := range r.peerTables() {
			parts = append(parts, t.String())
		}
	} else {
		t := resultTable(r.Results)
		t.Title = "Rate and quality: " + r.subject()
		parts = append(parts, t.String())
	}
	for _, c := range r.Sensors {
		parts = append(parts, c.table().String())
	}
	var notes string
	for _, note := range r.notes() {
		notes += printable(note) + "\n"
	}
	_, err := io.WriteString(w, strings.TrimSpace(strings.Join(append(parts, notes), "\n"))+"\n")
	return err
}
