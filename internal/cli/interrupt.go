package cli

import (
	"context"
	"os"
	"os/signal"
	"sync"
	"syscall"
)

// interrupts says what Ctrl-C is to do. By default it removes unfinished output
// and ends the program.
var interrupts = struct {
	sync.Mutex
	graceful   context.CancelFunc // gets the next signal instead, if set
	hangup     func()             // gets every SIGHUP instead, if set
	unfinished map[string]bool
}{unfinished: map[string]bool{}}

// Interruptible returns a context that the first SIGINT, SIGTERM or SIGHUP cancels,
// so that a command can finish cleanly. A second signal ends the program.
func Interruptible() context.Context {
	ctx, cancel := context.WithCancel(context.Background())
	interrupts.Lock()
	defer interrupts.Unlock()
	interrupts.graceful = cancel
	return ctx
}

// OnHangup makes SIGHUP call reload, and no longer interrupt the program.
func OnHangup(reload func()) {
	interrupts.Lock()
	defer interrupts.Unlock()
	interrupts.hangup = reload
	signal.Notify(signals, syscall.SIGHUP) // even under nohup
}

var signals = make(chan os.Signal, 2)

func watchSignals() {
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
		signal.Notify(signals, syscall.SIGHUP)
	}
	// A closed pipe is to be an error like any other, so that the command cleans up.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
	go func() {
		for received := range signals {
			interrupts.Lock()
			if reload := interrupts.hangup; reload != nil && received == syscall.SIGHUP {
				interrupts.Unlock()
				reload()
				continue
			}
			if cancel := interrupts.graceful; cancel != nil {
				interrupts.graceful = nil
				interrupts.Unlock()
				cancel()
				continue
			}
			for path := range interrupts.unfinished {
				_ = os.Remove(path) // there is nothing more to be done about it
			}
			say("interrupted")
			os.Exit(exitFailed)
		}
	}()
}

func spareOnInterrupt(path string) {
	interrupts.Lock()
	defer interrupts.Unlock()
	delete(interrupts.unfinished, path)
}
