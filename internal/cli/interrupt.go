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
var interrupts struct {
	sync.Mutex
	graceful   context.CancelFunc // gets the next signal instead, if set
	unfinished map[string]bool
}

// Interruptible returns a context that the first SIGINT or SIGTERM cancels, so
// that a command can finish cleanly. A second signal ends the program.
func Interruptible() context.Context {
	ctx, cancel := context.WithCancel(context.Background())
	interrupts.Lock()
	defer interrupts.Unlock()
	interrupts.graceful = cancel
	return ctx
}

func watchSignals() {
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	go func() {
		for range signals {
			interrupts.Lock()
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

func removeOnInterrupt(path string, remove bool) {
	interrupts.Lock()
	defer interrupts.Unlock()
	if interrupts.unfinished == nil {
		interrupts.unfinished = map[string]bool{}
	}
	if remove {
		interrupts.unfinished[path] = true
	} else {
		delete(interrupts.unfinished, path)
	}
}
