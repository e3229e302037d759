package live

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/nutc/nutc/codec/remote"
	"github.com/nutc/nutc/internal/cli"
	"github.com/nutc/nutc/internal/durable"
)

// longestStop is how long a sender that must stop waits to empty its spool.
const longestStop = 3 * time.Second

// A Transfer is one run of a sender, from the first interrupt to the last.
type Transfer struct {
	Name    string
	Options remote.SenderOptions

	// Context is for the sender. A second interrupt ends it.
	Context   context.Context
	cancel    context.CancelCauseFunc
	interrupt context.Context
}

var errStopped = errors.New("the rest stays in the spool")

// NewTransfer takes over the program's interrupts.
func NewTransfer(name string, o remote.SenderOptions) *Transfer {
	t := &Transfer{Name: name, Options: o, interrupt: cli.Interruptible()}
	t.Context, t.cancel = context.WithCancelCause(context.Background())
	context.AfterFunc(t.interrupt, func() {
		context.AfterFunc(cli.Interruptible(), func() { t.cancel(errors.New("interrupted")) })
		if o.Spool == "" {
			cli.Warn("interrupted: the stream ends here, once the receiver has it (interrupt again not to wait)")
		} else {
			t.stopSoon()
		}
	})
	return t
}

func (t *Transfer) stopSoon() { time.AfterFunc(longestStop, func() { t.cancel(errStopped) }) }

// Run feeds a sender and ends its stream. A spooled stream ends only with its input:
// otherwise it stays open for the next sender. It reports whether the stream is whole.
func (t *Transfer) Run(sender *remote.Sender, feed func(interrupt context.Context) error) (whole bool, err error) {
	spooled := t.Options.Spool != ""
	if err = feed(t.interrupt); spooled && !t.Options.Recorded {
		// A supervisor stops the source too, whose end may come before the signal does.
		select {
		case <-t.interrupt.Done():
		case <-time.After(lingerTime):
		}
	}
	if err == nil && (!spooled || t.interrupt.Err() == nil) {
		err = sender.Close()
		whole = err == nil
	} else {
		if spooled {
			t.stopSoon()
		}
		err = cmp.Or(err, sender.Abandon()) // the first failure is the one to report
	}
	if errors.Is(err, errStopped) {
		return false, nil
	}
	return whole, err
}

// Rescue saves what a live sender has failed to deliver, in the working folder or else
// the temporary one, and adds that to its error.
func (t *Transfer) Rescue(sender *remote.Sender, rate float64, failure error) error {
	stats := sender.Stats()
	from, to := stats.SafeFrames, stats.Coding.Frames
	if t.Options.Recorded || t.Options.Spool != "" || from == to {
		return failure
	}
	name := fmt.Sprintf("%s-undelivered-%s-%d.nutc", t.Name, time.Now().UTC().Format(timeInNames), from)
	var errs error
	for _, dir := range []string{".", os.TempDir()} {
		path, err := filepath.Abs(filepath.Join(dir, name))
		if err == nil {
			err = save(path, sender)
		}
		if err == nil {
			return fmt.Errorf("%w; the %s s that it may lack are saved in %s, which `encoder send` can forward", failure, cli.Figure(float64(to-from)/rate), path)
		}
		errs = errors.Join(errs, err)
	}
	return fmt.Errorf("%w; what it lacks could not be saved: %w", failure, errs)
}

func save(path string, sender *remote.Sender) error {
	file, err := durable.Create(path, durable.Options{Sync: true, Mode: 0o600})
	if err != nil {
		return err
	}
	defer file.Discard()
	if err := sender.SaveUndelivered(file); err != nil {
		return err
	}
	return file.Commit()
}
