package cli

import (
	"fmt"
	"os"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
)

// screen keeps messages from running into each other or into the bar.
var screen struct {
	sync.Mutex
	bar *progressbar.ProgressBar // the one that is showing, if any
}

// printLine writes a line for people. The bar comes back at its next step.
func printLine(line string) {
	screen.Lock()
	defer screen.Unlock()
	if screen.bar != nil {
		_ = screen.bar.Clear() // a bar that cannot be drawn is no reason to stop
	}
	fmt.Fprintln(os.Stderr, line)
}

// A Progress is a bar on the terminal that only appears once work has turned
// out to be long. A nil Progress shows nothing.
type Progress struct {
	label       string
	done, total int64
	started     time.Time

	whole  *Progress // if set, this is a part of that bar, and has none of its own
	weight int64     // its share of the whole's total
	passed int64     // how much of that it has added
}

const progressDelay = 500 * time.Millisecond

// NewProgress returns a bar for work of the given size, which is negative if
// unknown. It returns nil unless standard error is a terminal.
func NewProgress(label string, total int64) *Progress {
	if !isTerminal(os.Stderr) {
		return nil
	}
	return &Progress{label: label, total: total, started: time.Now()}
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
	if p.done += n; screen.bar == nil && time.Since(p.started) > progressDelay {
		if p.total <= 0 {
			p.total = -1 // a spinner
		}
		screen.bar = progressbar.NewOptions64(p.total, progressbar.OptionSetDescription(p.label),
			progressbar.OptionSetWriter(os.Stderr), progressbar.OptionThrottle(100*time.Millisecond),
			progressbar.OptionSetPredictTime(false), progressbar.OptionSetElapsedTime(false),
			progressbar.OptionClearOnFinish())
	}
	if screen.bar != nil {
		_ = screen.bar.Set64(p.done)
	}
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
	if screen.bar != nil {
		_ = screen.bar.Finish()
		_ = screen.bar.Clear()
		screen.bar, p.started = nil, time.Now()
	}
}
