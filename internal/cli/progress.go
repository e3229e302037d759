package cli

import (
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
)

// A Progress is a bar on the terminal that only appears once work has turned
// out to be long. A nil Progress shows nothing.
type Progress struct {
	label       string
	done, total int64
	started     time.Time
	bar         *progressbar.ProgressBar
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

// Add notes that more of the work is done.
func (p *Progress) Add(n int64) {
	if p == nil {
		return
	}
	if p.done += n; p.bar == nil && time.Since(p.started) > progressDelay {
		if p.total <= 0 {
			p.total = -1 // a spinner
		}
		p.bar = progressbar.NewOptions64(p.total, progressbar.OptionSetDescription(p.label),
			progressbar.OptionSetWriter(os.Stderr), progressbar.OptionThrottle(100*time.Millisecond),
			progressbar.OptionSetPredictTime(false), progressbar.OptionSetElapsedTime(false),
			progressbar.OptionClearOnFinish())
	}
	if p.bar != nil {
		_ = p.bar.Set64(p.done) // a bar that cannot be drawn is no reason to stop
	}
}

// Finish takes the bar off the screen.
func (p *Progress) Finish() {
	if p != nil && p.bar != nil {
		_ = p.bar.Finish()
		_ = p.bar.Clear()
		p.bar, p.started = nil, time.Now()
	}
}
