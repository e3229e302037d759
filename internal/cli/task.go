package cli

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"runtime/debug"

	"github.com/nutc/nutc/codec"
)

// A Task is the work on one input of a [Batch].
type Task struct {
	In string
	// Threads is this input's share of them. 0 allows one for each CPU.
	Threads int

	batch *Batch
	out   string

	// The rest is only for an input among several.
	plan    *plan
	stem    string // the output's name without its extension
	refusal error  // why the work cannot start
	weight  int64
	part    *Progress
}

// Alone reports whether this is the command's only input.
func (t *Task) Alone() bool { return t.plan == nil }

// Output returns the output's name, and makes its folder in --out-dir. Unless -o
// names it, that is the input's name with the extension, or a pipe for a pipe.
func (t *Task) Output(extension string) (string, error) {
	switch named := t.batch.Outputs.Output; {
	case named != "" || t.In == Pipe:
		t.out = cmp.Or(named, Pipe)
	case t.Alone():
		t.out = stemOf(t.In) + extension
	default:
		t.out = t.stem + extension
		if existing, err := os.Stat(t.out); err == nil && isAmong(existing, t.plan.inputs[fingerprintOf(existing)]) {
			return "", errIsInput(t.out)
		}
		return t.out, os.MkdirAll(filepath.Dir(t.out), 0o777)
	}
	return t.out, nil
}

// Progress is [NewProgress], or the task's part of the batch's bar. Call it once.
// Finding the total may be dear, so that waits until there is a bar to draw.
func (t *Task) Progress(total func() int64) *Progress {
	p := t.part
	if t.Alone() {
		p = NewProgress(t.batch.Activity, -1)
	}
	if p != nil {
		p.findTotal = total
	}
	return p
}

// Confine keeps the whole process to the threads that the user allows. For one
// input whose buffers are known to fit, it also has garbage collected before the
// process reaches 64 MB if that is mono, stereo or a narrow table, or 100 MB if it
// is a recording.
func (t *Task) Confine(f codec.Format) {
	if threads := t.batch.Threads; threads > 0 && threads < runtime.GOMAXPROCS(0) {
		runtime.GOMAXPROCS(threads)
	}
	switch {
	case !t.Alone() || os.Getenv("GOMEMLIMIT") != "":
	case f.Channels <= 2, f.Encoding == codec.Table && f.Rates == nil && f.Channels <= 8:
		debug.SetMemoryLimit(42 << 20) // the program's own code takes the rest
	case f.Rates != nil && f.Channels <= 40:
		debug.SetMemoryLimit(66 << 20)
	}
}

// announce prints a report, unless it has nothing to say.
func (t *Task) announce(report fmt.Stringer) {
	subject := cmp.Or(t.out, Label(t.In))
	if t.out == Pipe {
		subject = "standard output"
	}
	if text := report.String(); text != "" {
		printLine(subject + ": " + text)
	}
}
