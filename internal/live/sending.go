package live

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/nutc/nutc/codec"
	"github.com/nutc/nutc/codec/remote"
	"github.com/nutc/nutc/internal/cli"
	"github.com/nutc/nutc/internal/durable"
)

const timeInNames = "20060102T150405Z"

// PipeName names a stream that has no name of its own, by the date and time. In a
// spool, if there is one, the name is kept for the next sender.
func PipeName(spool string) (string, error) {
	name := time.Now().UTC().Format(timeInNames) + "-" + strings.ToLower(rand.Text()[:4])
	if spool == "" {
		return name, nil
	}
	path := filepath.Join(spool, ".name")
	if kept, err := os.ReadFile(path); !errors.Is(err, fs.ErrNotExist) {
		return string(kept), err
	}
	if err := os.MkdirAll(spool, 0o700); err != nil {
		return "", err
	}
	return name, durable.Publish(path, false, func(file *os.File) error {
		_, err := file.WriteString(name)
		return err
	})
}

// Rehearse encodes a little silence. A bit rate too low for the packets' own heads
// then fails before it has left a stub of a stream that holds the name.
func Rehearse(f codec.Format, o codec.Options, packetSamples int) error {
	const maxPackets, maxSamples = 3000, 1 << 16
	encoder, err := codec.NewPacketEncoder(f, codec.Options{Target: o.Target, Burst: o.Burst})
	silence := make([]float64, packetSamples)
	for i := 0; err == nil && i < min(maxPackets, maxSamples/packetSamples); i++ {
		_, err = encoder.Encode(nil, silence)
	}
	return err
}

// OpenWhileDraining opens a sender's input. A sensor may say nothing for hours, or
// be gone, so what is in the spool is delivered meanwhile, and before any failure
// is reported.
func OpenWhileDraining(open func() (*cli.Signal, error), drain func(context.Context) error) (*cli.Signal, error) {
	const delay = 500 * time.Millisecond // within which most inputs have opened
	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	drained := make(chan error, 1)
	go func() {
		select {
		case <-time.After(delay):
			drained <- drain(ctx)
		case <-ctx.Done():
			drained <- nil
		}
	}()
	in, err := open()
	if err == nil {
		stop()
		<-drained //nolint:errcheck // the sender meets the same failure, if it lasts
		return in, nil
	}
	// A supervisor starts the input again only once this process has ended.
	defer time.AfterFunc(longestDrain, stop).Stop()
	if failure := <-drained; failure != nil && ctx.Err() == nil {
		return nil, errors.Join(err, failure)
	}
	return nil, err
}

const (
	longestDrain = time.Minute
	// longestParting is how long a sender that must stop waits to empty its spool.
	longestParting = 3 * time.Second
)

// A Transfer is one run of a sender, from the first interrupt to the last.
type Transfer struct {
	Name    string
	Options remote.SenderOptions

	// Context is for the sender. A second interrupt ends it.
	Context   context.Context
	cancel    context.CancelCauseFunc
	interrupt context.Context
}

var errParted = errors.New("the rest stays in the spool")

// NewTransfer takes over the program's interrupts.
func NewTransfer(name string, o remote.SenderOptions) *Transfer {
	t := &Transfer{Name: name, Options: o, interrupt: cli.Interruptible()}
	t.Context, t.cancel = context.WithCancelCause(context.Background())
	context.AfterFunc(t.interrupt, func() {
		context.AfterFunc(cli.Interruptible(), func() { t.cancel(errors.New("interrupted")) })
		if o.Spool == "" {
			cli.Warn("interrupted: the stream ends here, once the receiver has it (interrupt again not to wait)")
		} else {
			t.partSoon()
		}
	})
	return t
}

func (t *Transfer) partSoon() { time.AfterFunc(longestParting, func() { t.cancel(errParted) }) }

// Run feeds a sender and ends its stream. A spooled stream ends only with its input:
// otherwise it stays open for the next sender. It reports whether the stream is whole.
func (t *Transfer) Run(sender *remote.Sender, feed func(interrupt context.Context) error) (whole bool, err error) {
	spooled := t.Options.Spool != ""
	if err = feed(t.interrupt); spooled && !t.Options.Recorded {
		// A supervisor stops the source too, whose end may come before the signal does.
		select {
		case <-t.interrupt.Done():
		case <-time.After(lastGasp):
		}
	}
	if err == nil && (!spooled || t.interrupt.Err() == nil) {
		err = sender.Close()
		whole = err == nil
	} else {
		if spooled {
			t.partSoon()
		}
		err = cmp.Or(err, sender.Abandon()) // the first failure is the one to report
	}
	if errors.Is(err, errParted) {
		return false, nil
	}
	return whole, err
}

// Rescue saves what a live sender has failed to deliver, in the working folder or else
// the temporary one, and adds that to its error.
func (t *Transfer) Rescue(sender *remote.Sender, rate float64, failure error) error {
	from, to := sender.Undelivered()
	if t.Options.Recorded || from == to {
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

// Forward is [Feed.Run] for packets that are coded already.
func Forward(interrupt context.Context, f *remote.Forwarder, realtime bool) error {
	for started, rate := time.Now(), f.Format().Rate; interrupt.Err() == nil; {
		frame, err := f.Forward()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		if realtime {
			pace(interrupt, f, started.Add(lasting(frame-f.Stats().SkippedFrames, rate)))
		}
	}
	return nil
}
