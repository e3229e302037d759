package cli

import (
	"fmt"
	"os"
	"strings"
	"sync"
	"time"

	"golang.org/x/term"

	"github.com/nutc/nutc/internal/optionname"
)

// screen keeps messages from running into each other or into the bar.
var screen struct {
	sync.Mutex
	shown int // the columns that a bar takes, if one is showing
}

// showBar replaces the bar with a line of ASCII. The screen must be locked.
func showBar(line string) {
	if screen.shown > 0 || line != "" {
		fmt.Fprintf(os.Stderr, "\r%*s\r%s", screen.shown, "", line)
	}
	screen.shown = len(line)
}

// printLine writes a line for people, who know the options by their flags.
// The bar comes back at its next step.
func printLine(line string) {
	screen.Lock()
	defer screen.Unlock()
	showBar("")
	fmt.Fprintln(os.Stderr, optionname.AsFlags(line))
}

// A Progress is a bar on the terminal that only appears once work has turned
// out to be long. A nil Progress shows nothing.
type Progress struct {
	label       string
	done, total int64
	findTotal   func() int64 // if set, total is yet to be found
	due         time.Time    // when the bar is next drawn

	whole  *Progress // if set, this is a part of that bar, and has none of its own
	weight int64     // its share of the whole's total
	passed int64     // how much of that it has added
}

const (
	progressDelay  = 500 * time.Millisecond
	progressPeriod = 100 * time.Millisecond
)

// NewProgress returns a bar for work of the given size, which is negative if
// unknown. It returns nil unless standard error is a terminal.
func NewProgress(label string, total int64) *Progress {
	if !isTerminal(os.Stderr) {
		return nil
	}
	return &Progress{label: label, total: total, due: time.Now().Add(progressDelay)}
}

// part returns a share of p's work, whose own size is not yet known. Parts may
// advance at the same time.
func (p *Progress) part(weight int64) *Progress {
	if p == nil {
		return nil
	}
	return &Progress{whole: p, weight: weight}
}

// Add notes that more of the work is done.
func (p *Progress) Add(n int64) {
	if p != nil && p.findTotal != nil && time.Now().After(p.due) {
		p.total, p.findTotal = p.findTotal(), nil
	}
	switch {
	case p == nil:
	case p.whole == nil:
		p.draw(n)
	case p.total > 0:
		p.done += n
		p.pass(int64(min(1, float64(p.done)/float64(p.total)) * float64(p.weight)))
	}
}

func (p *Progress) pass(share int64) {
	p.whole.draw(share - p.passed)
	p.passed = share
}

func (p *Progress) draw(n int64) {
	screen.Lock()
	defer screen.Unlock()
	if p.done += n; time.Now().After(p.due) {
		p.due = time.Now().Add(progressPeriod)
		columns, _, err := term.GetSize(int(os.Stderr.Fd()))
		if err != nil || columns == 0 {
			columns = 80
		}
		showBar(p.line(columns - 1)) // a full line would wrap
	}
}

// line returns the bar in at most so many columns, or a spinner if the total is unknown.
func (p *Progress) line(columns int) string {
	line := fmt.Sprintf("%s %c", p.label, `|/-\`[p.due.UnixNano()/int64(progressPeriod)%4])
	if p.total > 0 {
		share := min(1, float64(p.done)/float64(p.total))
		line = fmt.Sprintf("%s %3d%%", p.label, int(100*share))
		if width := min(40, columns-len(line)-len(" []")); width > 0 {
			line += fmt.Sprintf(" [%-*s]", width, strings.Repeat("=", int(share*float64(width))))
		}
	}
	return line[:min(len(line), columns)]
}

// Finish takes the bar off the screen.
func (p *Progress) Finish() {
	if p == nil {
		return
	}
	if p.whole != nil {
		p.pass(p.weight)
		return
	}
	screen.Lock()
	defer screen.Unlock()
	showBar("")
	p.due = time.Now().Add(progressDelay)
}
