package cli

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/nutc/nutc/internal/optionname"
	"github.com/nutc/nutc/internal/plural"
)

// OutputFlags say where a command that takes several inputs puts its outputs.
type OutputFlags struct {
	Output string `short:"o" xor:"output" placeholder:"OUT" help:"${output}"`
	OutDir string `xor:"output" placeholder:"DIR" help:"Write the outputs into this folder, and not beside their inputs."`
	Force  bool   `short:"f" help:"Replace an output that exists."`
}

// RunFlags say how a command works through its inputs.
type RunFlags struct {
	Threads int  `placeholder:"N" help:"Threads to use (default: one for each CPU)."`
	JSON    bool `name:"json" help:"Print the summary as JSON."`
}

// A Batch is the inputs of a command: one, several, or folders of them.
type Batch struct {
	// Activity labels the progress bar.
	Activity string
	Inputs   []string
	// Takes chooses among the files in a folder.
	Takes func(path string) bool
	// Outputs is nil for a command that writes nothing.
	Outputs *OutputFlags
	RunFlags
}

// An outcome is the JSON report of one input among several.
type outcome[Report fmt.Stringer] struct {
	Input  string  `json:"input"`
	Output string  `json:"output,omitempty"`
	Error  string  `json:"error,omitempty"`
	Report *Report `json:"report,omitempty"`
}

// RunBatch does a job on each input, in parallel, and prints the reports. It goes on
// past an input that fails. A job's report counts if its error is nil or [ErrConcealed].
func RunBatch[Report fmt.Stringer](b Batch, job func(*Task) (Report, error)) error {
	if b.Threads < 0 {
		return Usage(fmt.Errorf("the number of threads cannot be %d", b.Threads))
	}
	if b.isSingle() {
		return runSingle(b, job)
	}
	plan, err := b.plan()
	if err != nil {
		return err
	}
	threads := cmp.Or(b.Threads, runtime.GOMAXPROCS(0))
	plan.workers = min(threads, len(plan.tasks))
	bar := NewProgress(b.Activity, plan.weight)
	outcomes, errs := make([]outcome[Report], len(plan.tasks)), make([]error, len(plan.tasks))

	var group errgroup.Group
	group.SetLimit(plan.workers)
	for i, t := range plan.tasks {
		group.Go(func() error {
			t.Threads, t.part = (threads+plan.workers-1)/plan.workers, bar.part(t.weight)
			outcomes[i], errs[i] = runTask(t, job, b.JSON)
			return nil
		})
	}
	_ = group.Wait() // the errors are in errs
	bar.Finish()
	if b.JSON {
		if err := PrintJSON(os.Stdout, outcomes); err != nil {
			return err
		}
	}
	return verdict(errs)
}

func runSingle[Report fmt.Stringer](b Batch, job func(*Task) (Report, error)) error {
	t := &Task{In: b.Inputs[0], Threads: b.Threads, batch: &b}
	report, err := job(t)
	switch {
	case failed(err):
	case b.JSON:
		return cmp.Or(PrintJSON(ReportTo(t.out), report), err)
	default:
		t.announce(report)
		if detailed, ok := fmt.Stringer(report).(interface{ Details() string }); ok {
			fmt.Fprint(os.Stderr, detailed.Details())
		}
	}
	return err
}

func runTask[Report fmt.Stringer](t *Task, job func(*Task) (Report, error), quiet bool) (outcome[Report], error) {
	defer t.part.Finish()
	var report Report
	err := t.refusal
	if err == nil {
		report, err = job(t)
	}
	if failed(err) {
		say(In(t.In, err).Error())
		return outcome[Report]{Input: t.In, Error: optionname.AsFlags(err.Error())}, err
	}
	if !quiet {
		t.announce(report)
	}
	return outcome[Report]{Input: t.In, Output: t.out, Report: &report}, err
}

func failed(err error) bool { return err != nil && !errors.Is(err, ErrConcealed) }

// verdict sums up the errors of a batch, which have all been printed.
func verdict(errs []error) error {
	failures := slices.DeleteFunc(slices.Clone(errs), func(err error) bool { return !failed(err) })
	if len(failures) == 0 {
		return cmp.Or(errs...)
	}
	err := fmt.Errorf("%d of %s failed", len(failures), plural.Count(len(errs), "input"))
	if len(failures) == len(errs) && !slices.ContainsFunc(errs, func(err error) bool { return !IsUsage(err) }) {
		return Usage(err)
	}
	return err
}
